// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/invent.h"

#include "lib/case.h"
#include "lib/dice.h"

#define DEPTH_MAX 3
#define PARTS_MAX 4

static struct invention invent_plain(__u64 *dice)
{
	const __u32 n = 1 + roll(dice, 254);
	const char *label = format("%.*s", (int)roll(dice, 27), "abcdefghijklmnopqrstuvwxyz");

	switch (roll(dice, 5)) {
	case 0:
		return (struct invention){ ip(format("2001:db8::%x", n)),
					   format("{'address':'2001:db8::%x'}", n) };
	case 1:
		return (struct invention){ mac(format("00005e0053%02x", n)),
					   format("{'address':'00:00:5e:00:53:%02x'}", n) };
	case 2:
		return (struct invention){ name(label), format("{'name':'%s'}", label) };
	default:
		return (struct invention){ ipv4_number(0xc0000200 + n),
					   format("{'address':'192.0.2.%u'}", n) };
	}
}

/* Some addresses, each after @header, as bytes and as the inside of a JSON list. */
static struct invention invent_members(__u64 *dice, __u32 depth, struct bytes header)
{
	struct invention all = { NOTHING, "" };

	for (__u32 left = 1 + roll(dice, PARTS_MAX); left; left--) {
		const struct invention one = invent_address(dice, depth);

		all = (struct invention){ cat(all.bytes, header, one.bytes),
					  format("%s%s%s", all.json, *all.json ? "," : "",
						 one.json) };
	}
	return all;
}

static struct invention invent_list(__u64 *dice, __u32 depth, __u32 type)
{
	const struct invention m = invent_members(dice, depth,
						  type == 1  ? NOTHING :
						  type == 10 ? u16(5) :
							       u32(9));

	return (struct invention){ lcaf(type, m.bytes), format("{'type':%u,'%s':[%s]}", type,
							       type == 1  ? "members" :
							       type == 10 ? "hops" :
									    "entries",
							       m.json) };
}

static struct invention invent_lcaf(__u64 *dice, __u32 depth)
{
	const struct invention a = invent_address(dice, depth), b = invent_plain(dice);
	const __u32 n = roll(dice, 1 << 16), small = n % 60, type = roll(dice, 19);
	const char *in = a.json;

	/* clang-format off */
	switch (type) {
	case 0: return (struct invention){ null_body(), "{'type':0}" };
	case 2: return (struct invention){ iid(n, a.bytes), format("{'iid':%u,'address':%s}", n, in) };
	case 3: return (struct invention){ asn(n, a.bytes), format("{'asn':%u,'address':%s}", n, in) };
	case 4: return (struct invention){ app_data(0, small, ports(0, n), ports(1, 2), a.bytes),
		format("{'protocol':%u,'local_port_high':%u,'address':%s}", small, n, in) };
	case 5: return (struct invention){ geo(angle(1, small, 0, 0), angle(1, 9, 0, 0), n, a.bytes),
		format("{'latitude':%u,'altitude_m':%u,'address':%s}", small, n, in) };
	case 6: return (struct invention){ opaque_key(2, 1, u16(n)), format("{'data':'%04x'}", n) };
	case 7: return (struct invention){ nat(4342, n, b.bytes, b.bytes, b.bytes, a.bytes),
		format("{'etr_port':%u,'private_etr':%s,'rtrs':[%s]}", n, b.json, in) };
	case 8: return (struct invention){ nonce(n, a.bytes), format("{'nonce':%u,'address':%s}", n, in) };
	case 9: return (struct invention){ multicast(n, a.bytes, small, ip("ff3e::1"), 128),
		format("{'iid':%u,'source_mask_len':%u,'source':%s}", n, small, in) };
	case 11: return (struct invention){ security_key(1, 1, 0, u16(small), zeros(small), a.bytes),
		format("{'key_bytes':%u,'address':%s}", small, in) };
	case 12: return (struct invention){ src_dst(a.bytes, 1, b.bytes, small),
		format("{'source':%s,'destination':%s,'destination_mask_len':%u}", in, b.json, small) };
	case 14: return (struct invention){ json_model(ascii(format("[%u]", n)), a.bytes),
		format("{'text':'[%u]','address':%s}", n, in) };
	case 15: return (struct invention){ key_value(b.bytes, a.bytes),
		format("{'key':%s,'value':%s}", b.json, in) };
	case 16: return (struct invention){ encap(4, a.bytes),
		format("{'formats':['vxlan'],'address':%s}", in) };
	case 17: return (struct invention){ service_path(n, small),
		format("{'path':%u,'index':%u}", n, small) };
	case 18: return (struct invention){ vendor(small, u16(n)),
		format("{'oui':'00:00:%02x','data':'%04x'}", small, n) };
	default: return invent_list(dice, depth, type);
	}
	/* clang-format on */
}

struct invention invent_address(__u64 *dice, __u32 depth)
{
	return roll(dice, DEPTH_MAX + 1) > depth ? invent_lcaf(dice, depth + 1) :
						   invent_plain(dice);
}

/* What most routers send: an IP address, as an EID often in an Instance ID. */
static struct invention invent_common(__u64 *dice, bool eid)
{
	const char *text = roll(dice, 2) ? format("192.0.2.%u", roll(dice, 3)) :
					   format("2001:db8:%u::1", 1 + roll(dice, 3));
	const char *json = format("{'address':'%s'}", text);

	if (!eid || !roll(dice, 3))
		return (struct invention){ ip(text), json };
	return (struct invention){ with_rsvd2(iid(7, ip(text)), 32 * roll(dice, 2)),
				   format("{'iid':7,'address':%s}", json) };
}

static struct invention invent_record(__u64 *dice)
{
	const bool common = !roll(dice, 3);
	const struct invention eid = common ? invent_common(dice, true) : invent_address(dice, 0);
	const __u32 mask_len = roll(dice, 33), count = roll(dice, PARTS_MAX);
	struct bytes locators[PARTS_MAX] = { { NULL, 0 } };
	const char *json = "";

	for (__u32 i = 0; i < count; i++) {
		const struct invention locator =
			common ? invent_common(dice, false) : invent_address(dice, 0);

		locators[i] = locator.bytes;
		json = format("%s%s{'address':%s}", json, i ? "," : "", locator.json);
	}
	return (struct invention){ record_of(eid.bytes, mask_len, locators),
				   format("{'mask_len':%u,'eid':%s,'locators':[%s]}", mask_len,
					  eid.json, json) };
}

struct invention invent_register(__u64 *dice)
{
	struct bytes records[PARTS_MAX + 1] = { { NULL, 0 } };
	const __u32 count = 1 + roll(dice, PARTS_MAX);
	const char *json = "";

	for (__u32 i = 0; i < count; i++) {
		const struct invention record = invent_record(dice);

		records[i] = record.bytes;
		json = format("%s%s%s", json, i ? "," : "", record.json);
	}
	return (struct invention){ message_of_records(0x30000000, authentication(0), records),
				   format("{'fault':null,'ignored':[],'records':[%s]}", json) };
}

struct bytes invent_mutation(__u64 *dice, struct bytes frame)
{
	static const __u8 telling[] = {
		0, 1, 2, 5, 6, 9, 13, 17, 0x10, 0x20, 0x40, 0x70, 0x80, 0xff
	};

	for (__u32 left = 1 + roll(dice, 3); left; left--) {
		const __u32 from = roll(dice, 8) ? 42 : 12;
		const __u32 at = from + roll(dice, frame.size - from);

		frame = patch(
			frame, at,
			u8(roll(dice, 2) ? telling[roll(dice, sizeof(telling))] : roll(dice, 256)));
	}
	return frame;
}

static struct bytes invent_message(__u64 *dice)
{
	const struct bytes m = invent_register(dice).bytes, records = tail(m, 16);
	const struct bytes eid = invent_address(dice, 0).bytes,
			   rloc = invent_address(dice, 0).bytes;

	switch (roll(dice, 12)) {
	case 0:
		return cat(patch(head(m, 12), 0, u8(0x20)), records);
	case 1:
		return cat(patch(head(m, 12), 0, u8(0x60)), records);
	case 2:
		return cat(patch(m, 0, u8(0x48)), zeros(24));
	case 3:
		return ecm(map_request(eid, rloc, query(eid, roll(dice, 40))));
	case 4:
		return info_reply(eid, 24, rloc);
	case 5:
		return ecm(m);
	case 6:
		return map_register(
			record(lcaf_00(1, u32(7), invent_address(dice, 9).bytes), 24,
			       lcaf_00(3, invent_address(dice, 9).bytes, lcaf_00(0, NOTHING))));
	case 7:
		return map_register(record(eid, 24, rloc, ip(SENDER), eid, rloc, ip(SENDER), eid,
					   rloc, eid, rloc));
	default:
		return m;
	}
}

struct bytes invent_frame(__u64 *dice)
{
	static const char *const senders[] = { SENDER, "192.0.2.2", "2001:db8::1" };
	struct bytes frame =
		frame_from(senders[roll(dice, ARRAY_SIZE(senders))], invent_message(dice));

	for (__u32 tags = roll(dice, 8) ? 0 : roll(dice, 4); tags; tags--)
		frame = tagged(0x8100, frame);
	return roll(dice, 2) ? frame : invent_mutation(dice, frame);
}
