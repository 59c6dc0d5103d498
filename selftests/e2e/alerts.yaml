# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# For `promtool test rules`: the instance "bad" must raise each alert, and "good" none.
rule_files: [../../user/dist/alerts.yaml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'xdp_lcaf_faults_total{instance="bad",fault="truncated"}', values: 0+600x30}
      - {series: 'xdp_lcaf_faults_total{instance="good",fault="truncated"}', values: 0+6x30}
      - {series: 'xdp_lcaf_faults_total{instance="good",fault="fragment"}', values: 0+600x30}
      - {series: 'xdp_lcaf_reasons_total{instance="bad",reason="site"}', values: 0+1x30}
      - {series: 'xdp_lcaf_reasons_total{instance="good",reason="site"}', values: 5+0x30}
      - {series: 'xdp_lcaf_reasons_total{instance="good",reason="type"}', values: 0+9x30}
      - {series: 'xdp_lcaf_history_recording{instance="bad"}', values: 1+0x10 0+0x20}
      - {series: 'xdp_lcaf_history_recording{instance="good"}', values: 0+0x10 1+0x20}
      - {series: 'xdp_lcaf_reasons_total{instance="bad",reason="flood"}', values: 0+9000x30}
      - {series: 'xdp_lcaf_reasons_total{instance="good",reason="flood"}', values: 9000+0x30}
      - {series: 'xdp_lcaf_reasons_total{instance="bad",reason="rate"}', values: 0+9x30}
      - {series: 'xdp_lcaf_reasons_total{instance="good",reason="rate"}', values: 9+0x30}
      - {series: 'xdp_lcaf_messages_total{instance="bad",message="map-register"}', values: 0+9x10 90+0x20}
      - {series: 'xdp_lcaf_messages_total{instance="good",message="map-register"}', values: 0+1x30}
      - {series: 'xdp_lcaf_messages_total{instance="resolver",message="map-register"}', values: 0+0x30}
      - {series: 'xdp_lcaf_table_evictions_total{instance="bad",table="iid"}', values: 0+1x30}
      - {series: 'xdp_lcaf_table_evictions_total{instance="good",table="iid"}', values: 7+0x30}
      - {series: 'xdp_lcaf_policy_enforcing{instance="bad"}', values: 1+0x10 0+0x20}
      - {series: 'xdp_lcaf_policy_enforcing{instance="good"}', values: 0+0x10 1+0x20}
      - {series: 'xdp_lcaf_build_info{instance="bad",version="1"}', values: 1+0x10 stale}
      - {series: 'xdp_lcaf_build_info{instance="good",version="1"}', values: 1+0x10 stale}
      - {series: 'xdp_lcaf_build_info{instance="good",version="2"}', values: _x11 1+0x20}
      - {series: 'xdp_lcaf_table_entries{instance="bad",table="iid"}', values: 700+0x30}
      - {series: 'xdp_lcaf_table_entries{instance="good",table="iid"}', values: 500+0x30}
      - {series: 'xdp_lcaf_table_capacity{instance="bad",table="iid"}', values: 1000+0x30}
      - {series: 'xdp_lcaf_table_capacity{instance="good",table="iid"}', values: 1000+0x30}
      - {series: 'xdp_lcaf_policy_load_success{instance="bad"}', values: 0+0x30}
      - {series: 'xdp_lcaf_policy_load_success{instance="good"}', values: 1+0x30}
      - {series: 'xdp_lcaf_attached{instance="bad",interface="eth0"}', values: 0+0x30}
      - {series: 'xdp_lcaf_attached{instance="good",interface="eth0"}', values: 1+0x30}
      - {series: 'xdp_lcaf_routers_silent{instance="bad"}', values: 1+0x30}
      - {series: 'xdp_lcaf_routers_silent{instance="good"}', values: 0+0x30}
      - {series: 'xdp_lcaf_registrations{instance="bad",state="live"}', values: 100+0x15 70+0x15}
      - {series: 'xdp_lcaf_registrations{instance="good",state="live"}', values: 1000+0x15 900+0x15}
      - {series: 'xdp_lcaf_registrations{instance="good",state="expired"}', values: 100+0x15 0+0x15}
      - {series: 'xdp_lcaf_arrivals_total{instance="bad"}', values: 0+20x30}
      - {series: 'xdp_lcaf_arrivals_total{instance="good"}', values: 0+20x30}
      - {series: 'xdp_lcaf_withdrawals_total{instance="bad"}', values: 0+20x30}
      - {series: 'xdp_lcaf_withdrawals_total{instance="good"}', values: 0+20x30}
      - {series: 'xdp_lcaf_reasons_total{instance="bad",reason="auth"}', values: 0+1x30}
      - {series: 'xdp_lcaf_reasons_total{instance="good",reason="auth"}', values: 3+0x30}
      - {series: 'xdp_lcaf_messages_total{instance="over-tcp",message="map-register"}', values: 0+9x10 90+0x20}
      - {series: 'xdp_lcaf_tcp_sessions{instance="over-tcp"}', values: 2+0x30}
      - {series: 'xdp_lcaf_tcp_sessions{instance="bad"}', values: 0+0x30}
      - {series: 'xdp_lcaf_routers_incomplete{instance="bad"}', values: 1+0x30}
      - {series: 'xdp_lcaf_routers_incomplete{instance="good"}', values: 0+0x27 1+0x2}
      - {series: 'xdp_lcaf_table_entries{instance="good",table="registry"}', values: 1900+0x30}
      - {series: 'xdp_lcaf_table_capacity{instance="good",table="registry"}', values: 2000+0x30}
      - {series: 'xdp_lcaf_table_capacity{instance="bad",table="registry"}', values: 80+0x30}
      - {series: 'xdp_lcaf_server_silent{instance="bad",server="192.0.2.254"}', values: 0+0x20 1+0x10}
      - {series: 'xdp_lcaf_server_silent{instance="good",server="192.0.2.254"}', values: 0+0x24 1 0+0x5}
      - {series: 'xdp_lcaf_routers_never_answered{instance="bad"}', values: 1+0x30}
      - {series: 'xdp_lcaf_routers_never_answered{instance="good"}', values: 0+0x22 1+0x3 0+0x4}
      - {series: 'xdp_lcaf_attached{instance="bad",interface="eth1"}', values: 1+0x30}
      - {series: 'xdp_lcaf_egress_attached{instance="bad",interface="eth1"}', values: 1+0x10 0+0x20}
      - {series: 'xdp_lcaf_egress_attached{instance="bad",interface="eth0"}', values: 1+0x10 0+0x20}
      - {series: 'xdp_lcaf_egress_attached{instance="good",interface="eth0"}', values: 0+0x30}
      - {series: 'xdp_lcaf_server_latency_seconds_bucket{instance="bad",server="192.0.2.254",le="0.001024"}', values: 0+80x30}
      - {series: 'xdp_lcaf_server_latency_seconds_bucket{instance="bad",server="192.0.2.254",le="0.524288"}', values: 0+80x30}
      - {series: 'xdp_lcaf_server_latency_seconds_bucket{instance="bad",server="192.0.2.254",le="1.048576"}', values: 0+100x30}
      - {series: 'xdp_lcaf_server_latency_seconds_bucket{instance="bad",server="192.0.2.254",le="+Inf"}', values: 0+100x30}
      - {series: 'xdp_lcaf_server_latency_seconds_bucket{instance="good",server="192.0.2.254",le="0.001024"}', values: 0+95x30}
      - {series: 'xdp_lcaf_server_latency_seconds_bucket{instance="good",server="192.0.2.254",le="0.524288"}', values: 0+95x30}
      - {series: 'xdp_lcaf_server_latency_seconds_bucket{instance="good",server="192.0.2.254",le="1.048576"}', values: 0+100x30}
      - {series: 'xdp_lcaf_server_latency_seconds_bucket{instance="good",server="192.0.2.254",le="+Inf"}', values: 0+100x30}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 25m
        exp_samples:
          - {labels: '{alertname="XdpLcafServerSilent",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafServerSlow",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafRouterNeverAnswered",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafEgressRemoved",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafMalformedSurge",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafSiteViolation",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafTableNearlyFull",instance="bad"}', value: 2}
          - {labels: '{alertname="XdpLcafReloadFailed",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafDetached",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafHistoryStopped",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafFlooded",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafRateLimited",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafRegistersStopped",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafTableEvicting",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafDaemonDown",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafEnforcingEnded",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafRouterSilent",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafRegistrationsFell",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafHostsFlapping",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafAuthenticationFailed",instance="bad"}', value: 1}
          - {labels: '{alertname="XdpLcafTcpUnread",instance="bad"}', value: 1}
  # Map-Registers stop after an hour. Three days later, only a sign of life over TCP may excuse that.
  - interval: 1m
    input_series:
      - {series: 'xdp_lcaf_messages_total{instance="udp",message="map-register"}', values: 0+9x60 540+0x4400}
      - {series: 'xdp_lcaf_messages_total{instance="dead-session",message="map-register"}', values: 0+9x60 540+0x4400}
      - {series: 'xdp_lcaf_tcp_sessions{instance="dead-session"}', values: 1+0x4460}
      - {series: 'xdp_lcaf_tcp_segments_total{instance="dead-session"}', values: 7+0x4460}
      - {series: 'xdp_lcaf_messages_total{instance="silent-routers",message="map-register"}', values: 0+9x60 540+0x4400}
      - {series: 'xdp_lcaf_tcp_sessions{instance="silent-routers"}', values: 1+0x4460}
      - {series: 'xdp_lcaf_tcp_segments_total{instance="silent-routers"}', values: 7+0x4460}
      - {series: 'xdp_lcaf_lisp_packets_total{instance="silent-routers"}', values: 0+9x4460}
      - {series: 'xdp_lcaf_routers_silent{instance="silent-routers"}', values: 4+0x4460}
      - {series: 'xdp_lcaf_messages_total{instance="keepalives",message="map-register"}', values: 0+9x60 540+0x4400}
      - {series: 'xdp_lcaf_tcp_sessions{instance="keepalives"}', values: 1+0x4460}
      - {series: 'xdp_lcaf_tcp_segments_total{instance="keepalives"}', values: 0+1x4460}
      - {series: 'xdp_lcaf_messages_total{instance="lookups",message="map-register"}', values: 0+9x60 540+0x4400}
      - {series: 'xdp_lcaf_tcp_sessions{instance="lookups"}', values: 1+0x4460}
      - {series: 'xdp_lcaf_tcp_segments_total{instance="lookups"}', values: 7+0x4460}
      - {series: 'xdp_lcaf_lisp_packets_total{instance="lookups"}', values: 0+9x4460}
      - {series: 'xdp_lcaf_routers_silent{instance="lookups"}', values: 0+0x4460}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{alertstate="firing",alertname="XdpLcafRegistersStopped"})
        eval_time: 73h
        exp_samples:
          - {labels: '{instance="udp"}', value: 1}
          - {labels: '{instance="dead-session"}', value: 1}
          - {labels: '{instance="silent-routers"}', value: 1}

  - name: each incident has one alert, which names its culprit
    interval: 1m
    input_series:
      - {series: 'xdp_lcaf_problem{instance="key",kind="router-unanswered",severity="critical",server="192.0.2.251",router="192.0.2.11"}', values: 1x30}
      - {series: 'xdp_lcaf_problems{instance="key",kind="router-unanswered"}', values: 1x30}
      - {series: 'xdp_lcaf_routers_never_answered{instance="key"}', values: 1x30}
      - {series: 'xdp_lcaf_problem{instance="outage",kind="server-down",severity="critical",server="192.0.2.252",router="192.0.2.11"}', values: 1x19 stale}
      - {series: 'xdp_lcaf_problem{instance="outage",kind="server-down",severity="critical",server="192.0.2.252"}', values: _x20 1x10}
      - {series: 'xdp_lcaf_problems{instance="outage",kind="server-down"}', values: 1x30}
      - {series: 'xdp_lcaf_server_silent{instance="outage",server="192.0.2.252"}', values: 1x30}
      - {series: 'xdp_lcaf_messages_total{instance="outage",message="map-register"}', values: 0+9x5 45x25}
      - {series: 'xdp_lcaf_problem{instance="dead",kind="router-silent",severity="critical",router="192.0.2.11"}', values: 1x30}
      - {series: 'xdp_lcaf_problems{instance="dead",kind="blind-spot"}', values: 0x30}
      - {series: 'xdp_lcaf_routers_silent{instance="dead"}', values: 1x30}
      - {series: 'xdp_lcaf_messages_total{instance="dead",message="map-register"}', values: 0+9x5 45x25}
      - {series: 'xdp_lcaf_problems{instance="mirror",kind="blind-spot"}', values: 1x30}
      - {series: 'xdp_lcaf_routers_silent{instance="mirror"}', values: 9x30}
      - {series: 'xdp_lcaf_messages_total{instance="mirror",message="map-register"}', values: 0+9x5 45x25}
      - {series: 'xdp_lcaf_problem{instance="session",kind="session-down",severity="critical",server="192.0.2.251",router="192.0.2.11",router_name="edge-1"}', values: 1x30}
      - {series: 'xdp_lcaf_problem{instance="twins",kind="duplicate-eid",severity="warning"}', values: 1x30}
      - {series: 'xdp_lcaf_build_info{instance="key"}', values: 1x30}
    promql_expr_test:
      - expr: count by (alertname, instance, severity) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="XdpLcafRouterNeverAnswered",instance="key",severity="critical"}', value: 1}
          - {labels: '{alertname="XdpLcafServerSilent",instance="outage",severity="critical"}', value: 1}
          - {labels: '{alertname="XdpLcafRouterSilent",instance="dead",severity="critical"}', value: 1}
          - {labels: '{alertname="XdpLcafRegistersStopped",instance="mirror",severity="critical"}', value: 1}
          - {labels: '{alertname="XdpLcafProblem",instance="session",severity="critical"}', value: 1}
          - {labels: '{alertname="XdpLcafProblem",instance="twins",severity="warning"}', value: 1}
    alert_rule_test:
      - alertname: XdpLcafProblem
        eval_time: 3m
        exp_alerts:
          - exp_labels: {instance: session, kind: session-down, severity: critical, server: 192.0.2.251, router: 192.0.2.11, router_name: edge-1}
            exp_annotations:
              summary: 'session-down: edge-1 at 192.0.2.251, as seen from session'
              description: xdp-lcaf problems has the evidence, and what to check.
          - exp_labels: {instance: twins, kind: duplicate-eid, severity: warning}
            exp_annotations:
              summary: 'duplicate-eid: several routers, as seen from twins'
              description: xdp-lcaf problems has the evidence, and what to check.
