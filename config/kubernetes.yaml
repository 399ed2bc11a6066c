# Replicas of hailway that follow one volume. Set `image` and the claim's storage class, then:
#
#   kubectl apply -f config/kubernetes.yaml
#
# In the volume, `current` is a link to a folder that `hailway mine` wrote, with its streets.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: hailway-data
spec:
  # The replicas read it from several nodes, while something else writes the next folder.
  accessModes: [ReadWriteMany]
  # storageClassName: nfs
  resources:
    requests:
      storage: 2Gi
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: hailway
spec:
  # No `replicas`: the autoscaler sets them, and each apply would undo its work.
  selector:
    matchLabels:
      app.kubernetes.io/name: hailway
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  template:
    metadata:
      labels:
        app.kubernetes.io/name: hailway
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Above shutdown_delay_s and shutdown_timeout_s together.
      terminationGracePeriodSeconds: 20
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: hailway
      containers:
        - name: hailway
          image: hailway:0.1.0
          ports:
            - name: http
              containerPort: 8080
          env:
            - name: HAILWAY_CONFIG
              value: /data/current/hailway.toml
            - name: HAILWAY_WATCH
              value: "true"
            - name: HAILWAY_STORE
              value: redis://hailway-store:6379
            - name: HAILWAY_LOG_FORMAT
              value: json
            # Time for the Service to stop sending requests to a pod that is leaving.
            - name: HAILWAY_SHUTDOWN_DELAY_S
              value: "5"
            # Filling keeps every core busy, which the autoscaler would take for demand.
            - name: HAILWAY_FILL_BUDGET_S
              value: "60"
          envFrom:
            # For HAILWAY_API_KEYS and HAILWAY_ADMIN_TOKEN.
            - secretRef:
                name: hailway-secrets
                optional: true
          volumeMounts:
            # The whole volume: with subPath, a change of the link would not be seen.
            - name: data
              mountPath: /data
              readOnly: true
          # The port opens before the first build, so a slow build needs no startup probe.
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 10
            timeoutSeconds: 3
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            requests:
              cpu: "1"
              memory: 1Gi
            # Room for 24 periods of 1,000 points on a city's streets, and for a rebuild beside them.
            limits:
              cpu: "2"
              memory: 2Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: hailway-data
            readOnly: true
---
apiVersion: v1
kind: Service
metadata:
  name: hailway
spec:
  selector:
    app.kubernetes.io/name: hailway
  ports:
    - name: http
      port: 80
      targetPort: http
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: hailway
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: hailway
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 80
  behavior:
    scaleUp:
      # Longer than a build and its filling, so that new data or a new period adds no replica.
      stabilizationWindowSeconds: 150
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: hailway
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: hailway
---
# The replicas share the cabs' routes here. They fill it again if it restarts, so it needs no disk.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: hailway-store
spec:
  replicas: 1
  # Two at once would split the replicas between them.
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app.kubernetes.io/name: hailway-store
  template:
    metadata:
      labels:
        app.kubernetes.io/name: hailway-store
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: valkey
          image: valkey/valkey:8-alpine
          args: [valkey-server, --save, "", --maxmemory, 200mb]
          ports:
            - name: redis
              containerPort: 6379
          readinessProbe:
            tcpSocket:
              port: redis
          resources:
            requests:
              cpu: 100m
              memory: 256Mi
            limits:
              memory: 256Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
---
apiVersion: v1
kind: Service
metadata:
  name: hailway-store
spec:
  selector:
    app.kubernetes.io/name: hailway-store
  ports:
    - name: redis
      port: 6379
      targetPort: redis
---
# The store has no password, so only the replicas may reach it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: hailway-store
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: hailway-store
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: hailway
      ports:
        - port: redis
