# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Prometheus alert rules for xdp-lcaf. List this file under rule_files.
#
# An incident raises one critical alert at most. A daemon before release 1.3.0 has no
# xdp_lcaf_problems, and for it three of the rules go by the older gauges.
groups:
  - name: xdp-lcaf
    rules:
      - alert: XdpLcafMalformedSurge
        expr: sum without (fault) (rate(xdp_lcaf_faults_total{fault!="fragment"}[5m])) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} receives {{ $value | humanize }} malformed LISP messages a second'
          description: The daemon's log names the senders. A router on another profile looks the same as an attack.

      - alert: XdpLcafSiteViolation
        expr: increase(xdp_lcaf_reasons_total{reason="site"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} saw a Map-Register that no site covers'
          description: Look for reason=site in the daemon's log. If the sender is yours, add it to the policy.

      - alert: XdpLcafAuthenticationFailed
        expr: increase(xdp_lcaf_reasons_total{reason="auth"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} saw a Map-Register without its site''s key'
          description: Look for reason=auth in the daemon's log. It is a forger, or a router with another key.

      - alert: XdpLcafRateLimited
        expr: increase(xdp_lcaf_reasons_total{reason="rate"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} saw messages over a rate limit'
          description: Look for reason=rate in the daemon's log. If the sender is yours, raise the limit.

      - alert: XdpLcafFlooded
        expr: rate(xdp_lcaf_reasons_total{reason="flood"}[5m]) > 0
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} gets {{ $value | humanize }} frames a second more from strangers than it reads'
          description: Trusted senders lose nothing. Look for reason=flood in the daemon's log, and add any sender that is yours to trusted.

      # Routers on TCP do not refresh. But a session that dies without a FIN stays open, so it counts
      # only while segments arrive, or while other messages do and no router has fallen silent.
      # Where a problem names the culprit, its own alert is enough.
      - alert: XdpLcafRegistersStopped
        expr: >-
          increase(xdp_lcaf_messages_total{message="map-register"}[5m]) == 0
          and max_over_time(xdp_lcaf_messages_total{message="map-register"}[7d]) > 0
          unless ignoring (message) (
            xdp_lcaf_tcp_sessions > 0 unless (
              increase(xdp_lcaf_tcp_segments_total[10m]) == 0 unless (
                increase(xdp_lcaf_lisp_packets_total[10m]) > 0 unless xdp_lcaf_routers_silent > 0)))
          unless on (instance) xdp_lcaf_problem{kind="server-down"}
          unless on (instance) (
            xdp_lcaf_problem{severity="critical", kind=~"router-silent|session-.*"}
            unless on (instance) xdp_lcaf_problems{kind="blind-spot"} > 0)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.instance }} no longer receives Map-Registers'
          description: Over UDP, routers register once a minute, and no TCP session shows a sign of life. Check the path, and what runs in front of the classifier.

      - alert: XdpLcafServerSilent
        expr: >-
          max without (kind, severity, router, router_name) (xdp_lcaf_problem{kind="server-down"})
          or (xdp_lcaf_server_silent == 1 unless on (instance) xdp_lcaf_problems)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: 'The Map-Server {{ or $labels.server_name $labels.server }} has stopped answering, as seen from {{ $labels.instance }}'
          description: Routers that it used to answer get nothing. Check the server; xdp-lcaf servers shows its last answer. For one that is gone for good, run xdp-lcaf clear --sender.

      # The kinds that are left out here have alerts of their own. The severity is the problem's.
      - alert: XdpLcafProblem
        expr: xdp_lcaf_problem{kind!~"server-down|router-unanswered|router-silent|flood|blind-spot"} > 0
        for: 1m
        annotations:
          summary: '{{ $labels.kind }}: {{ or $labels.router_name $labels.router "several routers" }}{{ if $labels.server }} at {{ or $labels.server_name $labels.server }}{{ end }}, as seen from {{ $labels.instance }}'
          description: xdp-lcaf problems has the evidence, and what to check.

      - alert: XdpLcafServerSlow
        expr: histogram_quantile(0.9, rate(xdp_lcaf_server_latency_seconds_bucket[5m])) > 0.25
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: 'A tenth of the answers of the Map-Server {{ $labels.server }} take over {{ $value | humanizeDuration }}'
          description: A host's first packets wait that long, or are dropped. Check the server's load; xdp-lcaf stats -w names the noisiest routers.

      - alert: XdpLcafRouterNeverAnswered
        expr: >-
          xdp_lcaf_problem{kind="router-unanswered"} > 0
          or (min_over_time(xdp_lcaf_routers_never_answered[4m]) > 0 unless on (instance) xdp_lcaf_problems)
        for: 1m
        labels: {severity: '{{ or $labels.severity "warning" }}'}
        annotations:
          summary: '{{ or $labels.server_name $labels.server "A Map-Server" }} takes no Register of {{ or $labels.router_name $labels.router "some routers" }}, as seen from {{ $labels.instance }}'
          description: The key is wrong, or no site covers the EIDs. xdp-lcaf problems has the evidence.

      - alert: XdpLcafHistoryStopped
        expr: xdp_lcaf_history_recording == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} no longer records its history'
          description: Filtering goes on. The daemon's log names the cause, such as a full disk; once that is mended, it goes on by itself.

      - alert: XdpLcafTcpUnread
        expr: xdp_lcaf_routers_incomplete > 0
        for: 5m
        labels: {severity: info}
        annotations:
          summary: '{{ $labels.instance }} has missed part of a TCP session'
          description: Verdicts do not change, but xdp-lcaf where may be wrong, and names the routers. Reset their sessions, and look for loss on the mirror.

      - alert: XdpLcafRouterSilent
        expr: >-
          xdp_lcaf_problem{kind="router-silent"} > 0
          or (xdp_lcaf_routers_silent > 0 unless on (instance) xdp_lcaf_problems)
        for: 2m
        labels: {severity: '{{ or $labels.severity "warning" }}'}
        annotations:
          summary: 'No Registers come from {{ or $labels.router_name $labels.router "some routers" }}, as seen from {{ $labels.instance }}'
          description: xdp-lcaf problems has the evidence. For a router that is gone for good, run xdp-lcaf clear --sender.

      - alert: XdpLcafRegistrationsFell
        expr: xdp_lcaf_registrations{state="live"} < 0.8 * xdp_lcaf_registrations{state="live"} offset 15m
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} has lost a fifth of its live registrations in 15 minutes'
          description: xdp-lcaf where --all shows which were withdrawn and which expired.

      - alert: XdpLcafHostsFlapping
        expr: >-
          increase(xdp_lcaf_arrivals_total[10m]) > 20
          and increase(xdp_lcaf_withdrawals_total[10m]) > ignoring (state) xdp_lcaf_registrations{state="live"}
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} sees more withdrawals in 10 minutes than it has registrations'
          description: xdp-lcaf where --flapping shows the hosts that come and go.

      - alert: XdpLcafTableEvicting
        expr: increase(xdp_lcaf_table_evictions_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: 'The table {{ $labels.table }} on {{ $labels.instance }} is losing entries'
          description: Verdicts do not change, but what is shown is incomplete. Grow it with xdp-lcaf load --replace --table-size.

      # Each CPU keeps a share of the free entries, so with many CPUs eviction starts at 70 %.
      # The registry removes its dead rows first, so there only the live ones count.
      - alert: XdpLcafTableNearlyFull
        expr: |
          xdp_lcaf_table_entries{table!="registry"} / xdp_lcaf_table_capacity > 0.6
          or xdp_lcaf_registrations{state="live"} / ignoring (state, table) group_right xdp_lcaf_table_capacity{table="registry"} > 0.85
        for: 15m
        labels: {severity: info}
        annotations:
          summary: 'The table {{ $labels.table }} on {{ $labels.instance }} is {{ $value | humanizePercentage }} full'
          description: Old entries will be evicted; verdicts do not change. Clear it, or grow it with xdp-lcaf load --replace --table-size.

      - alert: XdpLcafReloadFailed
        expr: xdp_lcaf_policy_load_success == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} could not load its policy file'
          description: The old policy is still in force, but the daemon would not start again. Run xdp-lcaf policy check.

      - alert: XdpLcafDetached
        expr: xdp_lcaf_attached == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: 'Nothing filters {{ $labels.interface }} on {{ $labels.instance }}'
          description: The interface is gone, or the classifier was unloaded. Restart the daemon.

      - alert: XdpLcafEgressRemoved
        expr: xdp_lcaf_egress_attached == 0 and max_over_time(xdp_lcaf_egress_attached[7d]) == 1 and xdp_lcaf_attached == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: 'The egress filter of {{ $labels.interface }} on {{ $labels.instance }} is gone'
          description: Answers are not seen, and no reply is dropped as unasked. Put it back with xdp-lcaf load --replace.

      # The other rules need the daemon's metrics, and go quiet without them.
      - alert: XdpLcafDaemonDown
        expr: >-
          max without (version) (max_over_time(xdp_lcaf_build_info[7d]))
          unless max without (version) (xdp_lcaf_build_info)
          or absent_over_time(xdp_lcaf_build_info[7d])
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: 'No metrics from the daemon on {{ or $labels.instance "any host" }}'
          description: It has died, has exited over a classifier with other maps, or cannot be reached. Its log says which; xdp-lcaf status says what still filters.

      - alert: XdpLcafEnforcingEnded
        expr: xdp_lcaf_policy_enforcing == 0 and max_over_time(xdp_lcaf_policy_enforcing[7d]) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.instance }} was enforcing, and now drops nothing'
          description: A policy in monitor mode was applied. Reload the daemon, or silence this if it is meant.
