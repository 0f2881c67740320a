# What Prometheus needs to watch pacxd. Merge it into prometheus.yml, with rules.yaml beside that.
# pacxd's own configuration needs `http: {listen: 127.0.0.1:8470}`.
rule_files:
  - rules.yaml
scrape_configs:
  - job_name: pacxd                 # the rule PacxdDown goes by this name
    scrape_interval: 30s
    static_configs:
      - targets: ["127.0.0.1:8470"]
    #authorization: {credentials_file: /etc/pacxd/token}   # if http has a token_file
