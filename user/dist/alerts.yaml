# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Prometheus alert rules for xdp-lcaf. List this file under rule_files.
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

      - alert: XdpLcafTableNearlyFull
        expr: xdp_lcaf_table_entries / xdp_lcaf_table_capacity > 0.9
        for: 15m
        labels: {severity: info}
        annotations:
          summary: 'The table {{ $labels.table }} on {{ $labels.instance }} is {{ $value | humanizePercentage }} full'
          description: Old entries will be evicted; verdicts do not change. Clear it, or load with a larger --table-size.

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
