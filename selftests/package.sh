#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# From the .deb and from `make install` in a git clone, the tool works with its source gone. Both
# install into overlays on /usr, /etc and /var that end with this namespace.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
unset MAKEFLAGS MAKELEVEL WERROR

mkdir origin /run/bin
cp -R "$TOP"/{Makefile,README.md,LICENSE,bpf,debian,docs,headers,selftests,user} origin
git -C origin init -q && git -C origin add . && git -C origin -c user.name=test -c user.email=test@example.invalid commit -qm source
git clone -q "file://$PWD/origin" source
rm -rf origin
cp "$BUILD/traffic" /run/bin
PATH=/run/bin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
unset BUILD
for directory in usr etc var; do
	mkdir /run/$directory-upper /run/$directory-work
	mount -t overlay overlay -o lowerdir=/$directory,upperdir=/run/$directory-upper,workdir=/run/$directory-work /$directory || exit
done

main_job() {
	hash -r
	is "$1: installing has attached nothing" none "$(program_on rx0)"
	works "$1: load with the example policy" xdp-lcaf load rx0 -c "$2/share/xdp-lcaf/policy.yaml"
	send types
	is "$1: counts and tables" '19 20' "$(stats .lisp) $(entries '' length)"
	xdp-lcaf unload rx0
	works "$1: xdp-loader takes the object" xdp-loader load rx0 "$3/xdp-lcaf.bpf.o"
	send keys
	is "$1: ... whose maps the command reads" '["10.0.0.0/32"]' "$(entries iid 'map(.prefix)')"
	xdp-lcaf unload rx0
	xdp-lcaf daemon rx0 --state state --web 9343 --metrics 9342 --unload-on-exit 2>log.txt &
	works "$1: the daemon serves its page, its charts and its metrics" \
		eventually curl -sSf --noproxy '*' --fail-early http://127.0.0.1:{9343/{,chart.min.js,api/v1/problems},9342/metrics}
	works "$1: ... and stops" stop $!
	is "$1: the manual's links work" '' "$("$TOP/selftests/lib/dead-links.sh" "$2/share/doc/xdp-lcaf")"
	has "$1: the unit starts this command" "^ExecStart=$(type -P xdp-lcaf) " "$(cat "$2/lib/systemd/system/xdp-lcaf.service" /lib/systemd/system/xdp-lcaf.service 2>/dev/null)"
	is "$1: systemd-analyze verify is clean, man page and all" 0 "$(systemd-analyze verify xdp-lcaf.service 2>&1; echo $?)"
}

works "make deb" make -C source deb
is "... without a warning of gcc" '' "$(grep -E '^[^ ]+\.[ch]:.*warning' works.out)"
cp source/build/xdp-lcaf_*.deb package.deb
works "lintian finds no error" lintian --fail-on error package.deb
works "make install with DESTDIR" make -C source -j"$(nproc)" CFLAGS=-O0 install DESTDIR="$SCRATCH/stage" PREFIX=/opt/x
is "... puts seven files there, and the manual" 7 "$(find stage/opt/x -type f -not -name '*.md' -not -name '*.png' | wc -l)"
make -C source uninstall DESTDIR="$SCRATCH/stage" PREFIX=/opt/x >/dev/null
is "make uninstall takes them away" '' "$(find stage -type f)"
works "make install" make -C source install
mv source gone
main_job "make install" /usr/local /usr/local/lib/bpf
make -C gone uninstall >/dev/null
rm -rf gone

works "dpkg -i" dpkg --path-include='/usr/share/*' -i package.deb
is "the unit is not enabled" '' "$(find /etc/systemd -name xdp-lcaf.service)"
works "the policy in /etc is valid" /usr/bin/xdp-lcaf policy check /etc/xdp-lcaf/policy.yaml
main_job .deb /usr "$(dirname "$(dpkg -L libxdp1 | grep xdp-dispatcher.o)")"
works "dpkg --purge" dpkg --purge xdp-lcaf
