# The policy of xdp-lcaf. Check it with `xdp-lcaf policy check FILE`, and try it on a capture with
# `xdp-lcaf replay CAPTURE -c FILE`. Every key may be left out.

# In monitor mode, what would be dropped is counted and logged, and passes. Set enforce to drop.
mode: monitor

# Which revision of LCAF to read: deployed, lispers-net, rfc8060, bis, lcaf-02 or lcaf-00.
profile: deployed

# Log each arrival, withdrawal and change of locators.
#changes: log

# With false, no rows are kept for `where` and `routers`, which is faster.
#track: true

# Each fault is dropped, but for a fragment. The actions are pass, log and drop.
#faults:
#  fragment: log

# By message type, bare or inside an ECM.
#messages:
#  map-referral: drop

# By LCAF type, at any depth: a name or a number, for both roles or for each.
#types:
#  geo: drop
#  security-key: log
#  json: {eid: drop, rloc: pass}

# The OUIs that vendor LCAFs may have.
#vendors: ["00:00:5e"]

# Who may register what. With this key, any other Map-Register is dropped.
# `xdp-lcaf policy learn IFACE` drafts it from the traffic.
#sites:
#  - name: branch-1
#    from: [192.0.2.0/28, "2001:db8:1::/48"]
#    iid: 100
#    eids: [198.51.100.0/25, "2001:db8:a::/48"]
#  - name: campus-layer-2
#    from: 192.0.2.64/26
#    iid: [4097, 8000-8999]
#    eids: [mac, name]
#    # Up to four keys, each in a file of mode 600. `id` if the Key ID must match.
#    #keys: [{file: /etc/xdp-lcaf/keys/campus, algorithm: hmac-sha1}]

# Who may open a TCP session to port 4342: pass (anyone), listed (the senders of sites) or drop.
#tcp: listed

# Messages for each sender, and for all together, by /s, /m or /h.
#rate-limits:
#  map-register: {per-source: 100/s, burst: 500, total: 50000/s}

# Beyond this rate, frames are dropped unread, unless `trusted` or a site lists their sender.
#flood:
#  trusted: [203.0.113.0/28]
#  others: 2000/s

# Printed beside addresses and instances, and accepted in their place.
#names:
#  devices: {edge-1: 192.0.2.11, cp-1: [192.0.2.251, "2001:db8::251"]}
#  instances: {corp: 4099}
