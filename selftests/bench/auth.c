// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What a key costs, beside the same site without one and beside libcrypto's HMAC. */
#include <openssl/hmac.h>

#include "bench/sections.h"
#include "lib/samples.h"
#include "lib/sign.h"
#include "util/text.h"

#define KEY "example-key"
#define LIBRARY_RUNS 2000
#define SITE "{mode: enforce, sites: {from: " SENDER ", iid: 100, eids: any"

/* At its fastest: one context, with the pads worked out once. Best of ROUNDS. */
static __u64 library_ns(struct bytes message, __u32 algorithm)
{
	char digest[] = "SHA256";
	const OSSL_PARAM parameters[] = {
		OSSL_PARAM_construct_utf8_string(
			"digest", algorithm == SHA1 ? (char[]){ "SHA1" } : digest, 0),
		OSSL_PARAM_END
	};
	EVP_MAC *mac = EVP_MAC_fetch(NULL, "HMAC", NULL);
	EVP_MAC_CTX *context = EVP_MAC_CTX_new(mac);
	__u8 result[EVP_MAX_MD_SIZE];
	__u64 best = ~0ULL;

	EVP_MAC_init(context, (const __u8 *)KEY, sizeof(KEY) - 1, parameters);
	for (int round = 0; round < ROUNDS; round++) {
		__u64 ns = monotonic_ns();

		for (int i = 0; i < LIBRARY_RUNS; i++) {
			EVP_MAC_init(context, NULL, 0, NULL);
			EVP_MAC_update(context, message.at, message.size);
			EVP_MAC_final(context, result, NULL, sizeof(result));
		}
		ns = (monotonic_ns() - ns) / LIBRARY_RUNS;
		best = ns < best ? ns : best;
	}
	EVP_MAC_CTX_free(context);
	EVP_MAC_free(mac);
	return best;
}

static void print_row(const char *title, const int programs[2], struct bytes frame, __u64 library,
		      bool dropped)
{
	struct subject pair[] = { { "", programs[0], frame, .dropped = dropped },
				  { "", programs[1], frame, .dropped = dropped } };

	measure(pair, ARRAY_SIZE(pair));
	printf("| %s | %u / %u | %u / %u | %.2f | %s |\n", title, pair[0].best, pair[0].median,
	       pair[1].best, pair[1].median, measured_ratio(&pair[0], &pair[1]),
	       library ? text_format("%llu", library).s : "");
}

void bench_auth(void)
{
	static const __u32 records[] = { 1, 10, 200 };
	const char *file = key_file(KEY);
	char policy[256];
	int programs[2];

	snprintf(policy, sizeof(policy),
		 SITE
		 ", keys: [{file: %s, algorithm: hmac-sha1}, {file: %s, algorithm: hmac-sha256}]}}",
		 file, file);
	programs[0] = classifier(policy);
	programs[1] = classifier(SITE "}}");
	puts("| Map-Register | With a key | Without | Ratio | libcrypto's HMAC alone |\n|---|---|---|---|---|");
	for (__u32 algorithm = SHA1; algorithm <= SHA256; algorithm++)
		for (size_t i = 0; i < ARRAY_SIZE(records); i++) {
			const struct bytes m = sign(sample_register(0, records[i], 1),
						    (struct signature){ KEY, algorithm });

			print_row(text_format("SHA-%s, %u record%s, %zu bytes",
					      algorithm == SHA1 ? "1" : "256", records[i],
					      plural(records[i]), m.size)
					  .s,
				  programs, frame_of(m), library_ns(m, algorithm), false);
		}
	print_row("From an unlisted sender", programs,
		  frame_from("192.0.2.99",
			     sign(sample_register(0, 1, 1), (struct signature){ KEY, SHA1 })),
		  0, true);
}
