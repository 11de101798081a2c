# Prometheus alert rules for rwad. List this file under rule_files, and scrape
# each replica in a job named "rwad". docs/operations.md has the rest.
groups:
  - name: rwad-network
    # Replicas share one network and so give the same figures; "without (instance)" makes one alert of them.
    rules:
      - alert: RwadLightpathsDown
        expr: max without (instance) (rwad_lightpaths_by_condition{condition="down"}) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} lightpaths cross a link or node that is down"
          description: See them with "rwad lightpath list --condition down --reported", and move them with "rwad lightpath reroute --all".
      - alert: RwadLightpathsStranded
        expr: max without (instance) (rwad_lightpaths_by_condition{condition="stranded"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} lightpaths do not fit the topology"
          description: See them with "rwad lightpath list --condition stranded --reported", and reroute or remove them.
      - alert: RwadChannelClash
        expr: increase(rwad_pcep_clashes_total[15m]) > 0
        labels: {severity: critical}
        annotations:
          summary: A node reported light on a channel that something else has
          description: The log of {{ $labels.instance }} names both.
      - alert: RwadLinkNearlyFull
        expr: max without (instance) (rwad_link_utilization_ratio) > 0.9
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Link {{ $labels.link }} from {{ $labels.from }} has {{ $value | humanizePercentage }} of its channels in use
          description: Add capacity, or see what "rwad lightpath reoptimize --objective max-load" would free.
      - alert: RwadRequestsBlocked
        expr: sum without (instance, protocol) (increase(rwad_blocked_total{reason="no_wavelength"}[15m])) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Requests keep finding no free channel
          description: Ask for one of them with "rwad route --server", which names the links that are full.

  - name: rwad-server
    rules:
      - alert: RwadUnreachable
        expr: up{job="rwad"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped"
          description: It has stopped, or it refuses the token or certificate of Prometheus.
      - alert: RwadNotReady
        expr: rwad_ready == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot make changes"
          description: Its store is failing, and its log says why.
      - alert: RwadStoreFailures
        expr: increase(rwad_store_failures_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: The store of {{ $labels.instance }} has failed
          description: Its log says why. Look at the disk, or at the health of etcd.
      - alert: RwadLogLinesDropped
        expr: increase(rwad_log_lines_dropped_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is dropping lines of its log"
          description: Whatever reads its standard error has stalled or gone, so changes are not being recorded there.
      - alert: RwadPeersOverloaded
        expr: rwad_pcep_overloaded_sessions > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has told {{ $value }} PCEP peers to hold back"
          description: See which with "rwad peers".
