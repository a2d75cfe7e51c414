rule_files: [alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'accrete_worker_queue{queue="general"}', values: 1+0x20}
      - {series: 'accrete_http_requests_seconds_count{status="200"}', values: 0+90x20}
      - {series: 'accrete_http_requests_seconds_count{status="429"}', values: 0+10x20}
      - {series: 'accrete_http_requests_seconds_count{status="503"}', values: 0+1x20}
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 15m
        exp_samples:
          - labels: 'ALERTS{alertname="AccreteQueueHasNoWorker", alertstate="firing", queue="accelerator", severity="critical"}'
            value: 1
          - labels: 'ALERTS{alertname="AccreteServerOverloaded", alertstate="firing", severity="warning"}'
            value: 1
