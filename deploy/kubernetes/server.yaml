apiVersion: apps/v1
kind: Deployment
metadata:
  name: accrete-server
spec:
  replicas: 2
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: accrete
      app.kubernetes.io/component: server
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
        - name: server
          image: accrete:0.1.0
          args: [server]
          ports:
            - {name: http, containerPort: 8080}
          envFrom:
            - configMapRef: {name: accrete}
            - secretRef: {name: accrete}
          env:
            # What the pod's 20 GiB leave beside native libraries and 4 GiB of artifacts.
            - {name: ACCRETE_UPLOAD_MB, value: "14000"}
            - name: ACCRETE_TOKEN
              valueFrom:
                secretKeyRef: {name: accrete-owner, key: ACCRETE_TOKEN}
            # libtorch would start a thread for each of the node's cores.
            - name: OMP_NUM_THREADS
              valueFrom:
                resourceFieldRef: {resource: limits.cpu}
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi, ephemeral-storage: 20Gi}
          startupProbe:
            httpGet: {path: /api/v1/health, port: http}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /api/v1/health, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          # The database alone: loaded models go on answering while the store or Temporal is away.
          readinessProbe:
            httpGet: {path: /v2/health/ready, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          # Requests still arrive until the Service has let go of the pod.
          lifecycle:
            preStop:
              exec: {command: [sleep, "5"]}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: home, mountPath: /home/accrete}
            - {name: tmp, mountPath: /tmp}
            - {name: tls, mountPath: /etc/accrete/tls, readOnly: true}
      volumes:
        # Native libraries, copies of artifacts, and uploads.
        - {name: home, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
        - {name: tls, secret: {secretName: accrete-tls, optional: true}}
---
apiVersion: v1
kind: Service
metadata:
  name: accrete
spec:
  selector:
    app.kubernetes.io/name: accrete
    app.kubernetes.io/component: server
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: accrete-server
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: accrete
      app.kubernetes.io/component: server
