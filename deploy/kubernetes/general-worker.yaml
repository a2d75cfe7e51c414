# Workflows, and the steps that pass no image through the backbone.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: accrete-general-worker
spec:
  replicas: 2
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: accrete
      app.kubernetes.io/component: general-worker
  template:
    metadata:
      labels: *labels
    spec:
      # The links of a Service named accrete would set ACCRETE_PORT to tcp://...
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: general-worker
          image: accrete:0.1.0
          args: [worker, --queues, general]
          ports:
            - {name: metrics, containerPort: 9090}
          envFrom:
            - configMapRef: {name: accrete}
            - secretRef: {name: accrete}
          env:
            - {name: ACCRETE_WORKER_PORT, value: "9090"}
            # libtorch would start a thread for each of the node's cores.
            - name: OMP_NUM_THREADS
              valueFrom:
                resourceFieldRef: {resource: limits.cpu}
          resources:
            requests: {cpu: "1", memory: 8Gi}
            limits: {cpu: "2", memory: 8Gi, ephemeral-storage: 20Gi}
          startupProbe:
            httpGet: {path: /health, port: metrics}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /health, port: metrics}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /health/ready, port: metrics}
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: home, mountPath: /home/accrete}
            - {name: tmp, mountPath: /tmp}
            - {name: tls, mountPath: /etc/accrete/tls, readOnly: true}
      volumes:
        # Native libraries, and copies of artifacts and of a task's images.
        - {name: home, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
        - {name: tls, secret: {secretName: accrete-tls, optional: true}}
