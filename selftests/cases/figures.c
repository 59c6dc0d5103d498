// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Each figure of rfc8060bis-04, RFC 8060, RFC 9306 and lcaf-02 decodes to its fields. */
#include "cases/suites.h"
#include "lib/case.h"

/* Where each document draws it: a figure of rfc8060bis-04, and sections of the others. */
struct figure {
	const char *bis, *rfc8060, *lcaf_02;
	struct address_case c;
};

static void add_under(const struct figure *f, const char *profile, const char *where)
{
	struct address_case c = f->c;

	if (!where)
		return;
	c.title = format("%s %s: %s", profile, where, f->c.title);
	c.policy = format("profile: %s\nvendors: ['00:00:5e']", profile);
	address_case_add(&c);
}

static void add_all(const struct figure *figures, size_t count)
{
	for (const struct figure *f = figures; f < figures + count; f++) {
		add_under(f, "bis", f->bis);
		add_under(f, "rfc8060", f->rfc8060);
		add_under(f, "lcaf-02", f->lcaf_02);
		add_under(f, "deployed", f->rfc8060);
		add_under(f, "lispers-net", f->rfc8060);
	}
}

/* clang-format off */
static void add_lists(void)
{
	const struct bytes v4 = ip("192.0.2.1"), v6 = ip("2001:db8::1");
	const struct figure figures[] = {
	{ "figure 1", "2", "2", { "an IPv4 address", NULL, hex("0001 c0000201"), "",
	  "{'afi':1,'address':'192.0.2.1'}", "" } },
	{ "figure 2", "2", "2", { "an IPv6 address", NULL,
	  hex("0002 20010db8 00000000 00000000 00000001"), "",
	  "{'afi':2,'address':'2001:db8::1'}", "" } },
	{ "table 1", "2", "2", { "the unspecified address", NULL, hex("0000"), "", "{'afi':0}", "" } },
	{ "figure 3", "3", "3", { "the header alone", NULL, hex("4003 00 00 00 00 0000"), "null",
	  "{'afi':16387,'lcaf':'null','type':0,'length':0}",
	  "{'type':'null','sender':'192.0.2.1','count':1,'message':'map-reply'}" } },
	{ "figure 4", "4.10", "4.13", { "an AFI List", NULL,
	  hex("4003 00 00 01 00 000c 0001 c0000201 0001 c0000202"), "afi-list",
	  "{'type':1,'length':12,'members':[{'address':'192.0.2.1'},{'address':'192.0.2.2'}]}",
	  "{'type':'afi-list','size':2,'cut':false,"
	  "'members':[{'address':'192.0.2.1'},{'address':'192.0.2.2'}]}" } },
	{ "figure 5", "4.10.1", "4.13.1", { "IPv4 bound to IPv6", NULL, list(v4, v6), "afi-list",
	  "{'length':24,'members':[{'afi':1},{'afi':2,'address':'2001:db8::1'}]}",
	  "{'members':[{'address':'192.0.2.1'},{'address':'2001:db8::1'}]}" } },
	{ "figure 6", "4.10.2", "4.13.2", { "a MAC address", NULL, list(mac("00005e005301")),
	  "afi-list", "{'length':8,'members':[{'afi':6,'address':'00:00:5e:00:53:01'}]}",
	  "{'members':[{'address':'00:00:5e:00:53:01'}]}" } },
	{ "figure 7", "4.10.3", "4.13.3", { "a name", NULL, list(name("router.example.com")),
	  "afi-list", "{'length':21,'members':[{'afi':17,'name':'router.example.com'}]}",
	  "{'members':[{'address':\"'router.example.com'\"}]}" } },
	{ "figure 8", "4.10.4", NULL, { "Application Data in a list", NULL,
	  list(app_data(8, 6, ports(80, 80), ports(1, 2), v4)), "afi-list app-data",
	  "{'length':26,'members':[{'type':4,'protocol':6,'address':{'address':'192.0.2.1'}}]}",
	  "{'members':[{'address':'<app-data>'}]},{'type':'app-data','local_port_low':80}" } },
	{ "figure 9", NULL, NULL, { "compatibility mode, whose AS Number breaks 4.3", NULL,
	  list(asn(64496, none()), v4), "afi-list asn",
	  "{'members':[{'asn':64496,'ignored':'asn-afi'},{'address':'192.0.2.1'}]}",
	  "{'members':[{'address':'<asn>'},{'address':'192.0.2.1'}]}", "asn-afi", .usable = true } },
	{ NULL, "4.10.5", "4.13.5", { "compatibility mode", NULL,
	  list(geo(angle(1, 1, 0, 0), angle(0, 2, 0, 0), 0x7fffffff, none()), v4), "afi-list geo",
	  "{'length':28,'members':[{'latitude':1,'longitude':-2,'altitude_m':null},{'afi':1}]}",
	  "{'type':'afi-list','size':2},{'type':'geo','address':null,'altitude_m':null}" } },
	};

	add_all(figures, ARRAY_SIZE(figures));
}

static void add_single_addresses(void)
{
	const struct bytes v4 = ip("192.0.2.1");
	const struct figure figures[] = {
	{ "figure 10", "4.1", "4.1", { "Instance ID", NULL,
	  hex("4003 00 00 02 00 000a fedcba98 0001 c0000201"), "iid",
	  "{'lcaf':'iid','iid':4275878552,'address':{'address':'192.0.2.1'}}",
	  "{'type':'iid','iid':4275878552,'prefix':'192.0.2.1/32','ttl':1440}" } },
	{ "figure 10", "4.1", "4.1", { "Instance ID range", NULL, iid_range(0x100, 24), "iid",
	  "{'iid':256,'iid_last':511,'iid_mask_len':24,'address':{'afi':0}}",
	  "{'type':'iid','iid':256,'iid_last':511,'prefix':null}" } },
	{ "figure 11", "4.2", "4.2", { "AS Number", NULL, asn(4200000000, v4), "asn",
	  "{'type':3,'asn':4200000000,'address':{'address':'192.0.2.1'}}",
	  "{'type':'asn','asn':4200000000,'address':'192.0.2.1'}" } },
	{ "figure 12", "5.1", NULL, { "Application Data", NULL,
	  app_data(0xabcde, 132, ports(1, 2), ports(3, 65535), ip("2001:db8::1")), "app-data",
	  "{'traffic_class':703710,'protocol':132,'local_port_low':1,'local_port_high':2,"
	  "'remote_port_low':3,'remote_port_high':65535,'address':{'afi':2}}",
	  "{'traffic_class':703710,'protocol':132,'local_port_low':1,'local_port_high':2,"
	  "'remote_port_low':3,'remote_port_high':65535,'address':'2001:db8::1'}" } },
	{ NULL, "4.3", "4.4", { "Geo Coordinates", NULL,
	  geo(angle(0, 33, 52, 30), angle(1, 151, 12, 36), (__u32)-28, v4), "geo",
	  "{'type':5,'latitude':-33.875,'longitude':151.21,'altitude_m':-28,'address':{'afi':1}}",
	  "{'latitude':-33.875,'longitude':151.21,'altitude_m':-28,'address':'192.0.2.1'}" } },
	{ "figure 13", "5.2", "4.5", { "Opaque Key", NULL,
	  opaque_key(4, 0x5, hex("0011223344556677")), "opaque-key",
	  "{'length':11,'fields':4,'wildcard':5,'data':'0011223344556677'}",
	  "{'fields':4,'wildcard':5,'length':8,'data':'0011223344556677','cut':false}" } },
	{ "figure 15", "5.3", "4.7", { "Nonce Locator", NULL, nonce(0xabcdef, v4), "nonce",
	  "{'type':8,'nonce':11259375,'address':{'afi':1}}",
	  "{'type':'nonce','nonce':11259375,'address':'192.0.2.1'}" } },
	{ "figure 18", "4.7", "4.10", { "Security Key", NULL,
	  security_key(2, 5, 1, key_section("abc"), key_section("defgh"), v4), "security-key",
	  "{'keys':2,'algorithm':5,'revoked':true,'key_bytes':8,'address':{'address':'192.0.2.1'}}",
	  "{'keys':2,'algorithm':5,'revoked':true,'key_bytes':8,'address':'192.0.2.1'}" } },
	{ "figure 21", "5.4", NULL, { "JSON text", NULL, json_model(ascii("{\"a\":1}"), v4), "json",
	  "{'binary':false,'text':'{\"a\":1}','address':{'afi':1}}",
	  "{'binary':false,'text':'{\"a\":1}','length':7,'address':'192.0.2.1'}" } },
	{ "figure 21", "5.4", NULL, { "binary JSON", NULL,
	  with_rsvd2(json_model(hex("7b00ff"), none()), 1), "json",
	  "{'binary':true,'data':'7b00ff','address':{'afi':0}}",
	  "{'binary':true,'data':'7b00ff','address':null}" } },
	{ "figure 23", "5.6", NULL, { "Encapsulation Format", NULL, encap(0x55, v4), "encap",
	  "{'formats':['lisp','vxlan','nvgre','gue'],'address':{'afi':1}}",
	  "{'formats':['lisp','vxlan','nvgre','gue'],'address':'192.0.2.1'}" } },
	{ "figure 23", "5.6", NULL, { "the other encapsulations", NULL, encap(0x2a, v4), "encap",
	  "{'formats':['lisp-l2','vxlan-gpe','geneve']}", "{'type':'encap'}" } },
	{ "figure 24", "RFC 9306", NULL, { "Vendor Specific", NULL, vendor(0x00005e, hex("beef")),
	  "vendor", "{'type':255,'oui':'00:00:5e','data':'beef'}",
	  "{'oui':'00:00:5e','length':2,'data':'beef','sender':'192.0.2.1'}" } },
	};

	add_all(figures, ARRAY_SIZE(figures));
}

static void add_several_addresses(void)
{
	const struct bytes a = ip("192.0.2.1"), b = ip("192.0.2.2"), c = ip("10.0.0.3");
	const struct figure figures[] = {
	{ "figure 14", "4.4", "4.6", { "NAT-Traversal", NULL, nat(4342, 61000, a, b, c, b, a), "nat",
	  "{'ms_port':4342,'etr_port':61000,'global_etr':{'address':'192.0.2.1'},"
	  "'map_server':{'address':'192.0.2.2'},'private_etr':{'address':'10.0.0.3'},"
	  "'rtrs':[{'address':'192.0.2.2'},{'address':'192.0.2.1'}]}",
	  "{'global_etr':'192.0.2.1','etr_port':61000,'private_etr':'10.0.0.3',"
	  "'map_server':'192.0.2.2','ms_port':4342,'rtrs':2,'first_rtr':'192.0.2.2'}" } },
	{ "figure 14", "4.4", "4.6", { "NAT-Traversal with AFI 0 for no RTR", NULL,
	  nat(4342, 1, a, b, c, none()), "nat", "{'rtrs':[{'afi':0}]}", "{'rtrs':0}" } },
	{ "figure 16", "4.5", NULL, { "Multicast Info", NULL,
	  multicast(7, ip("198.51.100.0"), 24, ip("233.252.0.1"), 32), "multicast",
	  "{'iid':7,'source_mask_len':24,'group_mask_len':32,'source':{'address':'198.51.100.0'},"
	  "'group':{'address':'233.252.0.1'}}",
	  "{'iid':7,'source':'198.51.100.0/24','group':'233.252.0.1/32'}" } },
	{ "figure 17", "4.6", NULL, { "Explicit Locator Path", NULL, elp(hop(4, a), hop(3, b)), "elp",
	  "{'hops':[{'address':'192.0.2.1','flags':['lookup']},"
	  "{'address':'192.0.2.2','flags':['probe','strict']}]}",
	  "{'members':[{'address':'192.0.2.1','flags':['lookup']},"
	  "{'address':'192.0.2.2','flags':['probe','strict']}]}" } },
	{ "figure 19", "4.8", "4.11", { "Source/Destination", NULL, src_dst(a, 31, c, 8), "src-dst",
	  "{'source_mask_len':31,'destination_mask_len':8,'source':{'address':'192.0.2.1'},"
	  "'destination':{'address':'10.0.0.3'}}",
	  "{'source':'192.0.2.1/31','destination':'10.0.0.3/8'}" } },
	{ "figure 20", "4.9", "4.12", { "Replication List", NULL, rle(level(0, a), level(200, b)),
	  "rle", "{'entries':[{'address':'192.0.2.1','level':0},{'address':'192.0.2.2','level':200}]}",
	  "{'members':[{'address':'192.0.2.1','level':0},{'address':'192.0.2.2','level':200}]}" } },
	{ "figure 22", "5.5", NULL, { "Key/Value Address Pair", NULL,
	  key_value(name("rack"), name("seven")), "key-value",
	  "{'key':{'name':'rack'},'value':{'name':'seven'}}",
	  "{'key':\"'rack'\",'value':\"'seven'\"}" } },
	};

	add_all(figures, ARRAY_SIZE(figures));
}
/* clang-format on */

void add_figures(void)
{
	add_lists();
	add_single_addresses();
	add_several_addresses();
}
