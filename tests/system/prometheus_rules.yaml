# For `promtool test rules`: each rule is silent at first, and then fires for just the series that
# is in trouble.
rule_files: [../../etc/monitoring/rules.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'pacxd_requests_total{switch="p",class="app"}', values: 0+100x40}
      - {series: 'pacxd_sessions_total{switch="p",class="app",outcome="refused"}', values: 0+4x40}
      - {series: 'pacxd_sessions_total{switch="p",class="app",outcome="abandoned"}', values: 0+4x40}
      - {series: 'pacxd_requests_total{switch="p",class="fine"}', values: 0+100x40}
      - {series: 'pacxd_sessions_total{switch="p",class="fine",outcome="refused"}', values: 0+4x40}
      - {series: 'pacxd_sessions_total{switch="p",class="fine",outcome="completed"}', values: 0+96x40}
    alert_rule_test:
      - {alertname: PacxdTurningAway, eval_time: 9m}
      - alertname: PacxdTurningAway
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, switch: p, class: app}
            exp_annotations:
              summary: "app on p: 8% of requests are refused or give up."
  - interval: 1m
    input_series:
      - {series: 'pacxd_wait_seconds_sum{switch="p",class="app"}', values: 0+400x40}
      - {series: 'pacxd_wait_seconds_count{switch="p",class="app"}', values: 0+10x40}
      - {series: 'pacxd_wait_seconds_sum{switch="p",class="fine"}', values: 0+200x40}
      - {series: 'pacxd_wait_seconds_count{switch="p",class="fine"}', values: 0+10x40}
    alert_rule_test:
      - {alertname: PacxdLongWaits, eval_time: 9m}
      - alertname: PacxdLongWaits
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, switch: p, class: app}
            exp_annotations:
              summary: "app on p: the mean wait is 40s."
  - interval: 1m
    input_series:
      - {series: 'pacxd_observed_in_time_ratio{switch="p",class="app"}', values: 0.9+0x70}
      - {series: 'pacxd_target_ratio{switch="p",class="app"}', values: 0.99+0x70}
      - {series: 'pacxd_observed_in_time_ratio{switch="p",class="fine"}', values: 0.9+0x70}
      - {series: 'pacxd_target_ratio{switch="p",class="fine"}', values: 0.8+0x70}
    alert_rule_test:
      - {alertname: PacxdMissingTarget, eval_time: 59m}
      - alertname: PacxdMissingTarget
        eval_time: 61m
        exp_alerts:
          - exp_labels: {severity: info, switch: p, class: app}
            exp_annotations:
              summary: "app on p has served 90% in time, which is under its target."
  - interval: 1m
    input_series:
      - {series: 'pacxd_ports_advised{switch="p",class="app"}', values: 7+0x70}
      - {series: 'pacxd_ports_configured{switch="p",class="app"}', values: 4+0x70}
      - {series: 'pacxd_ports_advised{switch="p",class="fine"}', values: 4+0x70}
      - {series: 'pacxd_ports_configured{switch="p",class="fine"}', values: 4+0x70}
    alert_rule_test:
      - {alertname: PacxdTooFewPorts, eval_time: 59m}
      - alertname: PacxdTooFewPorts
        eval_time: 61m
        exp_alerts:
          - exp_labels: {severity: info, switch: p, class: app}
            exp_annotations:
              summary: "app on p should grow to 7."
  - interval: 1m
    input_series:
      - {series: 'pacxd_licence_expiry_timestamp_seconds{switch="p",class="app"}', values: 2592600+0x20}
    alert_rule_test:
      - {alertname: PacxdLicenceExpiring, eval_time: 9m}
      - alertname: PacxdLicenceExpiring
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, switch: p, class: app}
            exp_annotations:
              summary: "app on p has under 30 days of licence left."
  - interval: 1m
    input_series:
      - {series: 'up{job="pacxd"}', values: 1 0+0x10}
      - {series: 'up{job="other"}', values: 0+0x10}
    alert_rule_test:
      - {alertname: PacxdDown, eval_time: 5m}
      - alertname: PacxdDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, job: pacxd}
            exp_annotations:
              summary: "pacxd does not answer."
  - interval: 1m
    input_series:
      - {series: 'pacxd_store_up', values: 1 0+0x10}
    alert_rule_test:
      - {alertname: PacxdStoreFailing, eval_time: 2m}
      - alertname: PacxdStoreFailing
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "pacxd cannot write its database; /healthz has the cause."
  - interval: 1m
    input_series:
      - {series: 'pacxd_feed_up{feed="a"}', values: 1 0+0x10}
      - {series: 'pacxd_feed_up{feed="b"}', values: 1+0x10}
    alert_rule_test:
      - {alertname: PacxdFeedDown, eval_time: 5m}
      - alertname: PacxdFeedDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, feed: a}
            exp_annotations:
              summary: "Feed a is down."
  - interval: 1m
    input_series:
      - {series: 'pacxd_feed_dropped_total{feed="a"}', values: 3+0x5 9+0x5}
      - {series: 'pacxd_feed_missing_total{feed="a"}', values: 0+0x11}
    alert_rule_test:
      - {alertname: PacxdLosingLines, eval_time: 5m}
      - alertname: PacxdLosingLines
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, feed: a}
            exp_annotations:
              summary: "Feed a is losing lines, so the advice may be too low."
  - interval: 1m
    input_series:
      - {series: 'pacxd_webhook_undelivered{webhook="a"}', values: 1+0x70}
      - {series: 'pacxd_webhook_undelivered{webhook="b"}', values: 1+0x30 0+0x40}
    alert_rule_test:
      - {alertname: PacxdWebhookStuck, eval_time: 59m}
      - alertname: PacxdWebhookStuck
        eval_time: 61m
        exp_alerts:
          - exp_labels: {severity: warning, webhook: a}
            exp_annotations:
              summary: "Webhook a has had messages waiting for an hour."
  - interval: 1m
    input_series:
      - {series: 'pacxd_analysis_timestamp_seconds', values: 0+0x90}
    alert_rule_test:
      - {alertname: PacxdAdviceStale, eval_time: 70m}
      - alertname: PacxdAdviceStale
        eval_time: 80m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "The advice is over an hour old; the log of pacxd has the cause."
