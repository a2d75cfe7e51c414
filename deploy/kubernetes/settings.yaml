# Put your own addresses here; docs/settings.md lists every name. The Secrets that the pods read
# are not in this folder, so that none has a default: docs/guides/deploy.md makes them.
apiVersion: v1
kind: ConfigMap
metadata:
  name: accrete
data:
  ACCRETE_LOG_FORMAT: json
  ACCRETE_DB_URL: jdbc:postgresql://db.example.com:5432/accrete?sslmode=verify-full&sslrootcert=/etc/accrete/tls/postgres-ca.pem
  ACCRETE_DB_USER: accrete
  ACCRETE_S3_ENDPOINT: https://s3.example.com
  ACCRETE_S3_BUCKET: accrete
  ACCRETE_TEMPORAL_ADDRESS: temporal.example.com:7233
  ACCRETE_TEMPORAL_NAMESPACE: accrete
