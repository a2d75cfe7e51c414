# For one installation, whose servers and workers are all scraped. See docs/guides/monitor.md.
groups:
  - name: accrete
    rules:
      - alert: AccreteQueueHasNoWorker
        expr: >-
          absent(accrete_worker_queue{queue="general"})
          or absent(accrete_worker_queue{queue="accelerator"})
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "No worker serves the queue {{ $labels.queue }}, so rollouts wait."

      - alert: AccreteStepsWaitLong
        expr: >-
          histogram_quantile(0.9, sum by (le, task_queue)
          (rate(temporal_activity_schedule_to_start_latency_seconds_bucket[1h]))) > 1800
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Steps wait over half an hour on the queue {{ $labels.task_queue }}. Add workers."

      - alert: AccreteStepsKeepFailing
        expr: >-
          sum by (step, outcome) (rate(accrete_step_seconds_count{outcome=~"fault|outage"}[10m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The step {{ $labels.step }} keeps ending as {{ $labels.outcome }}. See the workers' logs."

      - alert: AccreteServerErrors
        expr: >-
          sum(rate(accrete_http_requests_seconds_count{status=~"5.."}[5m]))
          / sum(rate(accrete_http_requests_seconds_count[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Over 5% of requests fail. Run accrete doctor."

      - alert: AccreteServerOverloaded
        expr: >-
          sum(rate(accrete_http_requests_seconds_count{status="429"}[5m]))
          / sum(rate(accrete_http_requests_seconds_count[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Over 5% of requests are turned away. Add servers."

      - alert: AccreteApprovalWaits
        expr: >-
          max(accrete_rollouts{state="waiting"}) > 0
        for: 1d
        labels: {severity: info}
        annotations:
          summary: "Rollouts have waited a day for approval."

      - alert: AccreteUnknownImagesRose
        expr: >-
          max by (model) (accrete_unknown_alert) == 1
        labels: {severity: warning}
        annotations:
          summary: "The model {{ $labels.model }} sees more unknown images than chance explains. Review them."
