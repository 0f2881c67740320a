# Alert rules for Prometheus. Set the shares and times to what your users would notice.
groups:
  - name: pacxd-service
    rules:
      - alert: PacxdTurningAway
        expr: |
          sum without (outcome) (rate(pacxd_sessions_total{outcome=~"refused|abandoned"}[10m]))
            / rate(pacxd_requests_total[10m]) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.class }} on {{ $labels.switch }}: {{ $value | humanizePercentage }} of
            requests are refused or give up.

      - alert: PacxdLongWaits
        expr: rate(pacxd_wait_seconds_sum[10m]) / rate(pacxd_wait_seconds_count[10m]) > 30
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.class }} on {{ $labels.switch }}: the mean wait is
            {{ $value | humanizeDuration }}.

  - name: pacxd-advice
    rules:
      - alert: PacxdMissingTarget
        expr: pacxd_observed_in_time_ratio < pacxd_target_ratio
        for: 1h
        labels: {severity: info}
        annotations:
          summary: >-
            {{ $labels.class }} on {{ $labels.switch }} has served
            {{ $value | humanizePercentage }} in time, which is under its target.

      - alert: PacxdTooFewPorts
        expr: pacxd_ports_advised > pacxd_ports_configured
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.class }} on {{ $labels.switch }} should grow to {{ $value }}."

      - alert: PacxdLicenceExpiring
        expr: (pacxd_licence_expiry_timestamp_seconds - time()) / 86400 < 30
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.class }} on {{ $labels.switch }} has under 30 days of licence left."

  - name: pacxd-health
    rules:
      - alert: PacxdDown
        expr: up{job="pacxd"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: pacxd does not answer.

      - alert: PacxdStoreFailing
        expr: pacxd_store_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: pacxd cannot write its database; /healthz has the cause.

      - alert: PacxdFeedDown
        expr: pacxd_feed_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Feed {{ $labels.feed }} is down."

      - alert: PacxdLosingLines
        expr: increase(pacxd_feed_dropped_total[15m]) + increase(pacxd_feed_missing_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Feed {{ $labels.feed }} is losing lines, so the advice may be too low."

      - alert: PacxdWebhookStuck
        expr: pacxd_webhook_undelivered > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "Webhook {{ $labels.webhook }} has had messages waiting for an hour."

      - alert: PacxdAdviceStale
        expr: time() - pacxd_analysis_timestamp_seconds > 3600
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The advice is over an hour old; the log of pacxd has the cause.
