#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The web page's server: its routes, and whom it lets in. selftests/web has the page itself.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh
a=192.0.2.1 b=192.0.2.2 site=http://127.0.0.1:9343
umask 077

get() { curl -sS --noproxy '*' --max-time 20 -g -D headers.txt "$@"; }
api() { get "$site/api/v1/$1"; }
status() { get -o body.txt -w '%{http_code}' "$@"; }
header() { sed -n "s/^$1: \(.*\)\r/\1/p" headers.txt; }
has_lines() { [ "$(api "$2" | jq length)" -ge "$1" ]; }
# Two calls read the clocks at different moments.
steady() { jq -c 'del(.. | .first_seen?, .last_seen?, .last_answer?, .age?)'; }
# same ROUTE VERB...
same() { is "$1" "$(xdp-lcaf "${@:2}" --json 2>/dev/null | jq -sc | steady)" "$(api "$1" | steady)"; }

refuses "another address needs a password" 2 'add --web-password' xdp-lcaf daemon rx0 --web 0.0.0.0:9343
refuses "... from a file, whose name could be one" 1 '^xdp-lcaf: --web-password takes a file.*directory$' xdp-lcaf daemon rx0 --web 9343 --web-password hunter2
echo >password
refuses "... that is not empty" 1 'one line, with a password' xdp-lcaf daemon rx0 --web 9343 --web-password password
refuses "a certificate that is none" 1 'both in PEM' xdp-lcaf daemon rx0 --web 9343 --web-cert password
refuses "its options without --web" 2 'add --web' xdp-lcaf daemon rx0 --web-host noc.example
is "... and none of those has attached anything" none "$(program_on rx0)"

echo not-to-be-shown >key
echo '{mode: enforce, sites: [{from: 192.0.2.0/28, iid: 0-9999, eids: any}, {from: 192.0.2.64, iid: 7, eids: any, keys: {file: key, algorithm: hmac-sha1}}]}' >policy.yaml
start -c policy.yaml --state state --web 9343
send 'keys*30' "$b,100,10.0.0.1/32" "$a,100,10.0.0.1/32,withdraw" types register,1,1,1 notify,1,1,1 request,1,2,7 negative,1,2,7 \
	192.0.2.64,7,10.0.0.0/8,key=not-to-be-shown 192.0.2.64,7,10.0.0.0/8,key=wrong 192.0.2.99,7,10.0.0.0/8 malformed
eventually has_lines 3 events && eventually has_lines 1 'history?iid=7'
is "a port alone means loopback" '127.0.0.1:9343' "$(ss -Hltn | awk '{ print $4 }')"
same where where rx0
same 'where?eid=10.0.0.1&all' where rx0 10.0.0.1 --all
same "where?sender=$b&iid=100&all=false" where rx0 --sender $b --iid 100
same 'where?eid=10.0.0.1&at=0' where 10.0.0.1 --at 0 --state state
is "a page of the past is a part of the whole" "$(api 'where?at=0' | jq -c '.[2:5], length' | xargs)" \
	"$({ api 'where?at=0&offset=2&limit=3' | jq -c && header X-Total-Count; } | xargs)"
same routers routers rx0
same servers servers rx0
same 'lookups?failed=true' lookups rx0 --failed
same 'history?eid=10.0.0.1&since=1h' history 10.0.0.1 --since 1h --state state
same stats stats rx0
same 'dump?type=elp' dump rx0 elp
is "events" '["auth","site","lcaf-length"] ["site"]' "$(api events | jq -c 'map(.reason)') $(api 'events?sender=192.0.2.99' | jq -c 'map(.reason)')"
is "a page, with the total and the next" '["10.0.0.10/32","10.0.0.11/32"] 31 12' \
	"$(api 'where?iid=100&offset=10&limit=2' | jq -c 'map(.eid)') $(header X-Total-Count) $(header X-Next-Offset)"
is "... the last has no next" '1 ' "$(api 'where?iid=100&offset=30' | jq length) $(header X-Next-Offset)"
is "... and none is too far on to be asked for" '200 []' "$(status "$site/api/v1/history?offset=1001000") $(cat body.txt)"
is "... and the newest can come first" '7 "lcaf-length"' "$(api 'history?order=newest&limit=1' | jq '.[0].iid') $(api 'events?order=newest&limit=1' | jq '.[0].reason')"
is "a list is sorted before it is paged, and numbers by their value" '["10.0.0.28/32","10.0.0.27/32"] 31' \
	"$(api 'where?iid=100&sort=-eid&offset=2&limit=2' | jq -c 'map(.eid)') $(header X-Total-Count)"
is "... by each key, as jq does" "$(api routers | jq -c 'map(.live) | sort')" "$(api 'routers?sort=live' | jq -c 'map(.live)')"
is "where, of one server" '["198.51.100.1/32"] []' "$(api 'where?server=192.0.2.254&eid=198.51.100.1&iid=100' | jq -c 'map(.eid)') $(api 'where?server=192.0.2.253' | jq -c)"
is "lookups, of an age" '1 0' "$(api 'lookups?since=1h' | jq length) $(api 'lookups?since=0' | jq length)"
codes() { api codes | jq -r --arg group "$1" '.[] | select(.group == $group and .meaning).code' | sort; }
choices() { "$@" 2>&1 | sed 's/.*use one of: //; s/;.*//; s/, /\n/g' | grep -vxE 'arrival|withdrawal|locators|refusal' | sort; }
is "each reason and each LCAF type has its sentence" '' \
	"$(comm -13 <(codes reason) <(choices xdp-lcaf events rx0 --reason zzzzzzzz))$(comm -13 <(codes type) <(choices xdp-lcaf dump rx0 zzzzzzzz))"
has "... which the command prints too" "site +1 +$(api codes | jq -r '.[] | select(.code == "site").meaning')" "$(xdp-lcaf stats rx0)"
api 'history?since=9d' >/dev/null
has "a verb's warnings are in a header" 'begins only at' "$(header X-Warnings | jq -r '.[]')"

for query in 'where?eid=10.0.0.256' 'where?limit=1001' 'where?iid=x' 'where?eid=a&eid=b' 'where?eid=a%00b' 'where?read=/etc/passwd' \
	'history?state=/tmp' 'where?policy=key' 'stats?watch' 'where?sort=nothing' 'where?sort=eid&offset=100001' 'history?sort=time' \
	'dump?type=goe' "history?sender=1'--"; do
	is "$query is refused, with the cause" '400 true' "$(status "$site/api/v1/$query") $(jq '.error | length > 20' body.txt)"
done
is "other paths" '404 404 404' "$(status "$site/api/v1/policy") $(status --path-as-is "$site/../etc/passwd") $(status "$site/api/v1/")"
is "it only reads" '405 405 405' "$(for method in POST PUT DELETE; do status -X $method -d x "$site/api/v1/where"; echo; done | xargs)"
is "foreign names are refused" '403 403 403 403 403 403' \
	"$(for name in evil.example evil.example:9343 127.0.0.1.evil.example localhost.evil.example 192.0.2.254 ''; do status -H "Host:${name:+ $name}" $site/; echo; done | xargs)"
is "... and its own are not" '200 200 200' "$(for name in localhost:8000 '[::1]:9343' 127.0.0.1; do status -H "Host: $name" $site/; echo; done | xargs)"
for path in / /app.js /api/v1/where /nothing; do
	status $site$path >/dev/null
	has "$path has a strict Content-Security-Policy" "^default-src 'none'; script-src 'self'; [^*]* nosniff\$" "$(header Content-Security-Policy | grep -v unsafe) $(header X-Content-Type-Options)"
done
for route in where routers servers lookups history events stats dump samples daemon; do api $route; done >all.txt
is "no key is shown, and no bytes that could be one" '' "$(grep -oE "not-to-be-shown|$(printf not-to-be | xxd -p)|/key|\"(data|text)\":" all.txt)"

send 'keys*20000'
stalled=()
for _ in $(seq 300); do
	exec {client}<>/dev/tcp/127.0.0.1/9343
	printf 'GET /api/v1/where HTTP/1.1\r\nHost: localhost\r\n' >&"$client"
	[ $((client % 10)) != 0 ] || printf '\r\n' >&"$client"
	stalled+=("$client")
done
curl -s --noproxy '*' "$site/api/v1/where?offset=[1-9999]" >/dev/null &
greedy=$!
send "$a,9,10.0.0.0/8" 192.0.2.98,7,10.0.0.0/8
logged "beside stalled clients and a greedy one, events are logged" 'sender=192.0.2.98'
is_recorded() { xdp-lcaf history --state state --iid 9 | grep -q arrival; }
works "... history is written" eventually is_recorded
is "... and another client is answered" '200 running' "$(status $site/api/v1/daemon) $(kill -0 $greedy && echo running)"
stop $greedy
for client in "${stalled[@]}"; do exec {client}>&-; done
stop "$daemon"

printf '\xef\xbb\xbfopen: sesame\r\n' >password
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=noc.example -addext subjectAltName=DNS:noc.example,IP:192.0.2.254 \
	-keyout tls.key -out tls.pem 2>/dev/null
start --web 0.0.0.0:9343 --web-password password --web-cert tls.pem --web-key tls.key --web-host 'other.example, noc.example:9343 https://[2001:db8::9]/ *.example'
secure() { status --cacert tls.pem --resolve noc.example:9343:192.0.2.254 "$@"; }
is "over HTTPS, by its name or its address, with the password" '200 200' \
	"$(secure -u 'anyone:open: sesame' https://noc.example:9343/api/v1/where) $(secure -u ':open: sesame' https://192.0.2.254:9343/)"
is "its names may have spaces between them, a port or a scheme" '200 200 403' \
	"$(for name in OTHER.example. '[2001:db8::9]:9343' any.example; do secure -u ':open: sesame' -H "Host: $name" https://noc.example:9343/; echo; done | xargs)"
has "... but a wildcard is named" '"\*.example" is no name' "$(cat log.txt)"
is "nothing is shown without the password" '401 401 401 401 Basic' "$(secure https://noc.example:9343/) $(secure -u 'a:open: sesam' https://noc.example:9343/api/v1/where) $(
	secure -u 'a:open: sesame!' https://noc.example:9343/app.js) $(secure -u a: https://noc.example:9343/) $(header WWW-Authenticate | cut -d ' ' -f 1)"
for guess in $(seq 30); do [ "$(secure --interface 127.0.0.9 -u "a:$guess" https://noc.example:9343/)" = 401 ] || break; done
has "guessing is slowed down" 'too many wrong passwords' "$(cat body.txt)"
is "... but not for others" 200 "$(secure -u 'a:open: sesame' https://noc.example:9343/)"
stop "$daemon"
openssl x509 -in tls.pem -outform der -out tls.der
openssl pkey -in tls.key -outform der -out key.der
openssl pkcs12 -export -in tls.pem -inkey tls.key -passout pass: -out tls.pfx
refuses "a certificate in DER" 1 'tls.der is in DER.*openssl x509 -inform der' xdp-lcaf daemon rx0 --web 9343 --web-cert tls.der
refuses "a key in DER" 1 'key.der is in DER.*openssl pkey' xdp-lcaf daemon rx0 --web 9343 --web-cert tls.pem --web-key key.der
refuses "both in PFX" 1 'tls.pfx is in PKCS #12.*openssl pkcs12 -nodes -in tls.pfx -out web.pem' xdp-lcaf daemon rx0 --web 9343 --web-cert tls.pfx
openssl pkcs12 -nodes -in tls.pfx -out web.pem -passin pass:
works "... and that remedy works" start --web 9343 --web-cert web.pem
stop "$daemon"
echo 'sesame ' >password
start --web 192.0.2.254:9343 --web-password password
has "a space after the password is named" 'white space .* counts as part of the password' "$(cat log.txt)"
has "a password without a certificate draws a warning" 'in the clear' "$(cat log.txt)"
stop "$daemon"
