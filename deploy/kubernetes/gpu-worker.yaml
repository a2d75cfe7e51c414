# Training, extraction and evaluation. A worker runs one of them at a time, on one GPU.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: accrete-gpu-worker
spec:
  replicas: 2
  # With every GPU taken, a new pod cannot start until an old one has gone.
  strategy:
    rollingUpdate: {maxSurge: 0, maxUnavailable: 1}
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: accrete
      app.kubernetes.io/component: gpu-worker
  template:
    metadata:
      labels: *labels
    spec:
      # The links of a Service named accrete would set ACCRETE_PORT to tcp://...
      enableServiceLinks: false
      automountServiceAccountToken: false
      tolerations:
        - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: gpu-worker
          image: accrete:0.1.0-cuda
          args: [worker, --queues, accelerator]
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
            requests: {cpu: "4", memory: 16Gi}
            limits: {cpu: "4", memory: 16Gi, ephemeral-storage: 40Gi, nvidia.com/gpu: "1"}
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
