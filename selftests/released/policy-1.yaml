# Every key of the first release, as its `policy show` prints them. Never edit this file.
mode: enforce
profile: lispers-net
faults:
  bad-mask: log
  fragment: drop
messages:
  map-referral: drop
types:
  security-key: log
  json:
    eid: drop
    rloc: pass
  "99": drop
  geo: drop
  plain: log
vendors:
  - "00:00:5e"
rate-limits:
  map-register:
    per-source: 100/m
    burst: 20
    total: 50000/s
    total-burst: 1000
sites:
  - name: branch-1
    from:
      - 192.0.2.0/28
      - "2001:db8:1::/48"
    iid:
      - 7
      - 100-199
    eids:
      - any
      - 198.51.100.0/25
