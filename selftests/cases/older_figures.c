// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The figures of lcaf-00, those of lcaf-02 that later changed, and which types each profile knows.
 */
#include "cases/suites.h"
#include "lib/case.h"

#define V00 "profile: lcaf-00"
#define V02 "profile: lcaf-02"

/* clang-format off */
static void add_lcaf_00(void)
{
	const struct bytes v4 = ip("192.0.2.1");
	const struct bytes app = lcaf_00(4, hex("000008 06"), u16(80), u16(443));
	const struct address_case cases[] = {
	{ "lcaf-00: an IPv4 address", V00, v4, "", "{'address':'192.0.2.1'}", "" },
	{ "lcaf-00: the unspecified address", V00, none(), "", "{'afi':0}", "" },
	{ "lcaf-00: Null Body", V00, hex("4003 00 04"), "null", "{'type':0}", "{'type':'null'}" },
	{ "lcaf-00: Instance ID is type 1", V00, hex("4003 01 0e 00000064 0001 c0000201"), "iid",
	  "{'type':2,'iid':100,'address':{'address':'192.0.2.1'}}",
	  "{'type':'iid','iid':100,'prefix':'192.0.2.1/32'}" },
	{ "lcaf-00: AS Number is type 2", V00, lcaf_00(2, u32(64496), v4), "asn",
	  "{'type':3,'asn':64496}", "{'type':'asn','asn':64496,'address':'192.0.2.1'}" },
	{ "lcaf-00: IPv4 bound to IPv6 is type 3", V00,
	  hex("4003 03 1c 0001 c0000201 0002 20010db8 00000000 00000000 00000001"), "afi-list",
	  "{'type':1,'members':[{'address':'192.0.2.1'},{'address':'2001:db8::1'}]}",
	  "{'type':'afi-list','size':2}" },
	{ "lcaf-00: a MAC address", V00, hex("4003 03 0c 0006 00005e005301"), "afi-list",
	  "{'members':[{'address':'00:00:5e:00:53:01'}]}", "{'size':1}" },
	{ "lcaf-00: a name", V00, lcaf_00(3, name("a.example")), "afi-list",
	  "{'members':[{'name':'a.example'}]}", "{'size':1}" },
	{ "lcaf-00: Application Data has no address", V00, app, "app-data",
	  "{'traffic_class':8,'protocol':6,'local_port_low':80,'remote_port_high':443}",
	  "{'local_port_low':80,'local_port_high':80,'remote_port_low':443,'address':null}" },
	{ "lcaf-00: recursion", V00, lcaf_00(3, app, v4), "afi-list app-data",
	  "{'members':[{'type':4},{'address':'192.0.2.1'}]}",
	  "{'members':[{'address':'<app-data>'},{'address':'192.0.2.1'}]},{'type':'app-data'}" },
	{ "lcaf-00: flags are reserved", V00, hex("4003 f0 04"), "null", .notes = "reserved-bits" },
	{ "lcaf-00: type 5 is unknown", V00, lcaf_00(5, u32(0)), "unknown", "{'type':5}",
	  .rules = "unknown-type" },
	{ "lcaf-00: a Length that does not count the header", V00, hex("4003 00 03"), "null",
	  .fault = "lcaf-length" },
	};

	ADDRESS_CASES_ADD(cases);
}

static void add_lcaf_02(void)
{
	const struct bytes v4 = ip("192.0.2.1");
	const struct bytes app = lcaf(4, hex("000008 11"), u16(53), u16(5353), v4);
	const struct address_case cases[] = {
	{ "lcaf-02 4.3: Application Data has single ports", V02, app, "app-data",
	  "{'length':14,'protocol':17,'local_port_high':53,'remote_port_low':5353,'address':{'afi':1}}",
	  "{'local_port_low':53,'remote_port_high':5353,'address':'192.0.2.1'}" },
	{ "lcaf-02 4.13.4: recursion", V02, list(app), "afi-list app-data",
	  "{'members':[{'local_port_low':53}]}", "{'type':'afi-list'},{'type':'app-data'}" },
	{ "lcaf-02 4.8: Multicast Info has flags and no instance", V02,
	  with_rsvd2(lcaf(9, u16(0), u8(32), u8(24), v4, ip("233.252.0.0")), 5), "multicast",
	  "{'length':16,'flags':['rp','join'],'source_mask_len':32,'group_mask_len':24}",
	  "{'iid':0,'source':'192.0.2.1/32','group':'233.252.0.0/24'}" },
	{ "lcaf-02 4.9: a hop has its flags after its AFI", V02,
	  elp(hex("0001 0004 c0000201"), hex("0001 0003 c0000202")), "elp",
	  "{'hops':[{'address':'192.0.2.1','flags':['lookup']},{'flags':['probe','strict']}]}",
	  "{'members':[{'address':'192.0.2.1','flags':['lookup']},{'address':'192.0.2.2'}]}" },
	};

	ADDRESS_CASES_ADD(cases);
}
/* clang-format on */

static void add_unknown_types(void)
{
	static const struct {
		const char *profile;
		__u32 type;
	} unknown[] = {
		{ "deployed", 18 }, { "deployed", 254 }, { "rfc8060", 17 }, { "bis", 5 },
		{ "bis", 17 },	    { "lcaf-02", 14 },	 { "lcaf-02", 15 }, { "lcaf-02", 16 },
		{ "lcaf-02", 17 },  { "lcaf-02", 255 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(unknown); i++)
		address_case_add(&(struct address_case){
			.title = format("%s does not know type %u", unknown[i].profile,
					unknown[i].type),
			.policy = format("profile: %s", unknown[i].profile),
			.address = lcaf(unknown[i].type, zeros(5)),
			.types = "unknown",
			.decoded =
				format("{'lcaf':'unknown','type':%u,'length':5}", unknown[i].type),
			.rules = "unknown-type",
			.skipped = !strcmp(unknown[i].profile, "deployed"),
		});
}

void add_older_figures(void)
{
	add_lcaf_00();
	add_lcaf_02();
	add_unknown_types();
}
