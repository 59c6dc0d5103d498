#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The configuration and the queries of docs/many-sites.md, in a Prometheus over three daemons.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
page=$TOP/docs/many-sites.md
hosts=(198.51.100.1 198.51.100.2 203.0.113.1 203.0.113.2)
echo '{mode: enforce, sites: {from: 192.0.2.0/28, iid: 0-9999, eids: any}}' >0.yaml
cp 0.yaml 1.yaml
echo 'mode: monitor' >2.yaml

for host in "${hosts[@]}"; do ip address add "$host/32" dev lo; done
veth 1
veth 2
for n in 0 1 2; do
	xdp-lcaf daemon "rx$n" -c $n.yaml --table-size 4096 --metrics "${hosts[n]}:9342" 2>$n.log &
	eventually grep -q ready $n.log
done
{
	echo 'global: {scrape_interval: 500ms}'
	sed -n "/^rule_files/,/^\`/{/^\`/d;s|/usr/share/xdp-lcaf|$TOP/user/dist|;p}" "$page"
} >prometheus.yml
prometheus --config.file prometheus.yml --storage.tsdb.path data --web.listen-address 127.0.0.1:9090 2>prometheus.log &

# gives EXPECTED FILTER QUERY
gives() {
	curl -sf --noproxy '*' --max-time 20 http://127.0.0.1:9090/api/v1/query --data-urlencode "query=$3" |
		jq -r "[.data.result[] | .metric + {value: .value[1]} | [$2] | join(\" \")] | sort | join(\", \")" >answer.txt
	[ "$(cat answer.txt)" = "$1" ]
}
# answers QUESTION FILTER EXPECTED
answers() {
	PATIENCE=60 eventually gives "$3" "$2" "$(grep -F "| $1" "$page" | cut -d '`' -f 2)"
	is "$1" "$3" "$(cat answer.txt)"
	asked=$((asked + 1))
}
asked=0

# An increase needs a sample from before it.
works "Prometheus takes the configuration" eventually gives 3 .value 'count(xdp_lcaf_build_info)'
send register,1,1,1 register,1,2,2
traffic say 192.0.2.254 4342 192.0.2.1 4342 notify,1,1,1
eventually gives 1 .value 'xdp_lcaf_server_latency_seconds_count{server="192.0.2.254"}'
send register,1,3,3
traffic say 192.0.2.254 4342 192.0.2.1 4342 notify,1,3,3
send register,1,4,3 192.0.2.99,100,10.9.0.0/16
traffic send tx1 register,1,1,1
traffic send tx2 'keys*5'

answers 'How many registrations' .location,.value 'lima 5, oslo 3'
answers 'Where do the servers' .location,.value 'oslo 2'
answers 'Which Map-Servers' .location,.server 'oslo 192.0.2.254'
answers 'In how many seconds' .location,.server 'oslo 192.0.2.254'
answers 'What was refused' .location,.reason 'oslo site'
answers 'Which daemons' .instance 203.0.113.1:9342
answers 'Which cannot' .instance 203.0.113.2:9342
answers 'How many have' .version,.value "$(xdp-lcaf --version | grep -oE '[0-9.]{5,}' | head -n 1) 3"
is "that is every query of the page" "$(grep -c '^| .*` |$' "$page")" $asked
