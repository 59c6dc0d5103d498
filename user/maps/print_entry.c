// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/print_entry.h"

#include <string.h>

#include "output/fields.h"
#include "output/naming.h"
#include "output/stored.h"
#include "util/names.h"
#include "util/vector.h"

static void emit_mapping(struct emitter *e, enum lcaf_kind kind, const struct lcaf_prefix_key *key,
			 const struct lcaf_mapping_value *value)
{
	if (kind == KIND_IID)
		emit_instance(e, key->iid, key->iid_mask_len);
	if (key->address.afi == AFI_NAME)
		emit_name(e, "prefix", &key->address, value->name, sizeof(value->name));
	else
		emit_masked(e, "prefix", &key->address, key->mask_len);
	emit_address(e, "locator", &value->locator);
	emit_uint(e, "locators", value->locators);
	emit_uint(e, "ttl", value->ttl);
}

static void emit_blob(struct emitter *e, const struct lcaf_blob_value *blob)
{
	emit_uint(e, "length", blob->length);
	if (!e->discreet)
		emit_hex(e, "data", blob->bytes, min_u32(blob->length, sizeof(blob->bytes)));
	emit_flag(e, "cut", blob->cut);
}

static void emit_nat(struct emitter *e, const struct lcaf_nat_key *key,
		     const struct lcaf_nat_value *value)
{
	emit_address(e, "global_etr", &key->global_etr);
	emit_uint(e, "etr_port", key->etr_port);
	emit_address(e, "private_etr", &key->private_etr);
	emit_address(e, "map_server", &value->map_server);
	emit_uint(e, "ms_port", value->ms_port);
	emit_uint(e, "rtrs", value->rtrs);
	emit_address(e, "first_rtr", &value->first_rtr);
}

static void emit_sec_key(struct emitter *e, const struct lcaf_sec_key_key *key,
			 const struct lcaf_sec_key_value *value)
{
	emit_address(e, "address", &key->address);
	emit_uint(e, "algorithm", key->algorithm);
	emit_flag(e, "revoked", key->revoked);
	emit_uint(e, "keys", value->keys);
	emit_uint(e, "key_bytes", value->key_bytes);
}

static void emit_document(struct emitter *e, const struct lcaf_json_key *key,
			  const struct lcaf_json_value *value)
{
	const size_t kept = min_u32(key->length, sizeof(value->text) - 1);

	emit_uint(e, "length", key->length);
	emit_flag(e, "binary", key->binary);
	if (key->binary && !e->discreet)
		emit_hex(e, "data", (const __u8 *)value->text, kept);
	else if (!e->discreet)
		emit_wire(e, "text", value->text, kept);
	emit_flag(e, "cut", value->cut);
	emit_address(e, "address", &value->address);
}

static void emit_content(struct emitter *e, enum lcaf_kind kind, const union lcaf_key *key,
			 const union lcaf_value *value)
{
	switch (kind) {
	case KIND_IID:
	case KIND_PLAIN:
		emit_mapping(e, kind, &key->prefix, &value->mapping);
		break;
	case KIND_AFI_LIST:
	case KIND_ELP:
	case KIND_RLE:
		emit_uint(e, "size", key->list.members);
		emit_members(e, kind, key->list.members, &value->list);
		emit_flag(e, "cut", value->list.cut);
		break;
	case KIND_ASN:
		emit_uint(e, "asn", key->asn.asn);
		emit_address(e, "address", &key->asn.address);
		break;
	case KIND_APP_DATA:
		emit_app_data(e, &key->app_data);
		emit_address(e, "address", &key->app_data.address);
		break;
	case KIND_GEO:
		emit_position(e, &key->geo.position);
		emit_address(e, "address", &key->geo.address);
		break;
	case KIND_OPAQUE_KEY:
		emit_uint(e, "fields", key->opaque_key.fields);
		emit_uint(e, "wildcard", key->opaque_key.wildcard);
		emit_blob(e, &value->blob);
		break;
	case KIND_NAT:
		emit_nat(e, &key->nat, &value->nat);
		break;
	case KIND_NONCE:
		emit_address(e, "address", &key->nonce.address);
		emit_uint(e, "nonce", value->nonce.nonce);
		break;
	case KIND_MULTICAST:
		emit_iid(e, key->multicast.iid);
		emit_masked(e, "source", &key->multicast.source, key->multicast.source_mask_len);
		emit_masked(e, "group", &key->multicast.group, key->multicast.group_mask_len);
		break;
	case KIND_SEC_KEY:
		emit_sec_key(e, &key->sec_key, &value->sec_key);
		break;
	case KIND_SRC_DST:
		emit_masked(e, "source", &key->src_dst.source, key->src_dst.source_mask_len);
		emit_masked(e, "destination", &key->src_dst.destination,
			    key->src_dst.destination_mask_len);
		break;
	case KIND_JSON:
		emit_document(e, &key->json, &value->json);
		break;
	case KIND_KEY_VALUE:
		emit_address(e, "key", &key->key_value.key);
		emit_address(e, "value", &key->key_value.value);
		break;
	case KIND_ENCAP:
		emit_address(e, "address", &key->encap.address);
		emit_bits(e, "formats", key->encap.formats, encap_formats);
		break;
	case KIND_SERVICE_PATH:
		emit_uint(e, "path", key->svc_path.path);
		emit_uint(e, "index", key->svc_path.index);
		break;
	case KIND_VENDOR:
		emit_word(e, "oui", text_oui(key->vendor.oui).s);
		emit_blob(e, &value->blob);
		break;
	default:
		break;
	}
}

void emit_entry(struct emitter *e, enum lcaf_kind kind, const struct table_entry *entry,
		const struct clock *clock)
{
	const struct lcaf_seen *seen = &entry->value.seen;

	emit_object(e, "entry");
	if (emits_json(e))
		emit_word(e, "type", name_of(&kind_names, kind));
	emit_content(e, kind, &entry->key, &entry->value);
	emit_uint(e, "count", seen->count);
	emit_word(e, "role", name_of(&role_names, seen->role));
	emit_device(e, "sender", &seen->sender);
	emit_word(e, "message", name_of(&message_names, seen->message));
	emit_when(e, "first_seen", seen->first_ns, clock);
	emit_when(e, "last_seen", seen->last_ns, clock);
	if (emits_json(e))
		emit_uint(e, "age", clock_age(clock, seen->last_ns) / NSEC_PER_SEC);
	emit_end(e);
}

int entry_compare(const struct table_entry *a, const struct table_entry *b, enum lcaf_kind kind)
{
	const struct lcaf_prefix_key *x = &a->key.prefix, *y = &b->key.prefix;
	int order;

	if (kind != KIND_IID && kind != KIND_PLAIN) {
		order = ORDER(a->value.seen.first_ns, b->value.seen.first_ns);
		return order ? order :
			       memcmp((const __u8 *)&a->key, (const __u8 *)&b->key, sizeof(a->key));
	}
	if (x->iid != y->iid || x->address.afi != y->address.afi)
		return x->iid != y->iid ? ORDER(x->iid, y->iid) :
					  ORDER(x->address.afi, y->address.afi);
	order = memcmp(x->address.bytes, y->address.bytes, sizeof(x->address.bytes));
	return order ? order : ORDER(x->mask_len, y->mask_len);
}
