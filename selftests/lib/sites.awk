# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# An enforcing policy. Site n is 172.16.0.0 + n in instance n, with `each` hosts from 10.0.0.0 on.
BEGIN {
	print "mode: enforce\nsites:"
	for (n = 0; n < sites; n++) {
		printf "- from: 172.16.%d.%d/32\n  iid: %d\n  eids:\n", n / 256, n % 256, n
		for (i = n * each; i < (n + 1) * each; i++)
			printf "  - 10.%d.%d.%d/32\n", i / 65536, i / 256 % 256, i % 256
	}
}
