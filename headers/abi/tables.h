/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Keys and values of the per-type maps. Numbers are in host order, addresses in wire order, and
 * every pad is named and zero. These layouts are a public interface: see docs/maps.md.
 */
#ifndef LCAF_ABI_TABLES_H
#define LCAF_ABI_TABLES_H

#include "base/outcome.h"

#define LIST_MEMBERS_KEPT 6

/*
 * Any address. One of more than 16 bytes keeps its start, and a hash of the whole. Of a nested
 * LCAF only the type is kept, in bytes[0], since its body could be key material.
 */
struct lcaf_addr {
	enum lisp_afi afi;
	__u16 length; /* in bytes; of a name without its NUL, of an LCAF without its header */
	__u32 hash;   /* 0 unless something was cut */
	__u8 bytes[16];
} __aligned8;

/* The start of every value. Times are CLOCK_MONOTONIC, to a tick. */
struct lcaf_seen {
	__u64 count;
	__u64 first_ns;
	__u64 last_ns;
	struct lisp_ip sender;
	enum lisp_message message;
	enum lisp_role role;
	__u16 pad;
};

struct lcaf_bare_value {
	struct lcaf_seen seen;
};

struct lcaf_null_key {
	struct lisp_ip sender;
	enum lisp_role role;
	__u8 pad[3];
};

/* lcaf_afi_list, lcaf_elp and lcaf_rle */
struct lcaf_list_key {
	__u64 hash;
	__u16 length;
	__u16 members;
	__u32 pad;
};

struct lcaf_list_value {
	struct lcaf_seen seen;
	struct lcaf_addr addresses[LIST_MEMBERS_KEPT];
	/* An ELP's flags (lookup 4, probe 2, strict 1), or an RLE's levels. */
	__u8 tags[LIST_MEMBERS_KEPT];
	bool cut;
	__u8 pad;
	char name[64]; /* the first name among them, at greater length */
};

/* lcaf_iid and lcaf_plain; the latter has instance 0 throughout. */
struct lcaf_prefix_key {
	__u32 iid;
	__u8 iid_mask_len; /* below 32: a range of instances */
	__u8 mask_len;
	__u16 pad;
	struct lcaf_addr address;
};

struct lcaf_mapping_value {
	struct lcaf_seen seen;
	struct lcaf_addr locator; /* the record's first */
	__u32 ttl;		  /* minutes */
	__u8 locators;		  /* 0: a negative mapping */
	bool registered;	  /* It last came as the prefix of a Map-Register. */
	__u16 registrant;	  /* A hash of the last sender that lcaf_registrant was told of. */
	char name[32];		  /* the key's address, if it is a name, at greater length */
};

struct lcaf_asn_key {
	__u32 asn;
	__u32 pad;
	struct lcaf_addr address;
};

struct lcaf_app_data_key {
	__u32 traffic_class;
	__u8 protocol;
	__u8 pad[3];
	__u16 local_port_low, local_port_high;
	__u16 remote_port_low, remote_port_high;
	struct lcaf_addr address;
};

/* North and east are positive. */
struct lcaf_position {
	__s64 latitude_mas; /* thousandths of a second of arc */
	__s64 longitude_mas;
	__s64 altitude_cm;
	__u32 radius_m;
	__u16 uncertainty_cm;
	bool has_altitude;
	__u8 pad;
};

struct lcaf_geo_key {
	struct lcaf_position position;
	struct lcaf_addr address;
};

struct lcaf_opaque_key_key {
	__u64 hash;
	__u16 length;
	__u16 fields;
	__u16 wildcard;
	__u16 pad;
};

/* lcaf_opaque_key and lcaf_vendor */
struct lcaf_blob_value {
	struct lcaf_seen seen;
	__u16 length;
	bool cut;
	__u8 pad[5];
	__u8 bytes[32];
};

struct lcaf_nat_key {
	__u16 etr_port;
	__u16 pad[3];
	struct lcaf_addr global_etr;
	struct lcaf_addr private_etr;
};

struct lcaf_nat_value {
	struct lcaf_seen seen;
	struct lcaf_addr map_server;
	struct lcaf_addr first_rtr;
	__u16 ms_port;
	__u16 rtrs;
	__u32 pad;
};

struct lcaf_nonce_key {
	struct lcaf_addr address;
};

struct lcaf_nonce_value {
	struct lcaf_seen seen;
	__u32 nonce;
	__u32 pad;
};

struct lcaf_multicast_key {
	__u32 iid;
	__u8 source_mask_len;
	__u8 group_mask_len;
	__u16 pad;
	struct lcaf_addr source;
	struct lcaf_addr group;
};

struct lcaf_sec_key_key {
	__u8 algorithm;
	bool revoked;
	__u8 pad[6];
	struct lcaf_addr address;
};

struct lcaf_sec_key_value {
	struct lcaf_seen seen;
	__u16 key_bytes; /* of all keys together */
	__u8 keys;
	__u8 pad[5];
};

struct lcaf_src_dst_key {
	__u8 source_mask_len;
	__u8 destination_mask_len;
	__u8 pad[6];
	struct lcaf_addr source;
	struct lcaf_addr destination;
};

struct lcaf_json_key {
	__u64 hash;
	__u16 length;
	bool binary;
	__u8 pad[5];
};

struct lcaf_json_value {
	struct lcaf_seen seen;
	struct lcaf_addr address;
	bool cut;
	__u8 pad[7];
	char text[128];
};

struct lcaf_key_value_key {
	struct lcaf_addr key;
	struct lcaf_addr value;
};

struct lcaf_encap_key {
	/* From the lowest bit: LISP, layer-2 LISP, VXLAN, VXLAN-GPE, NVGRE, Geneve, GUE. */
	__u32 formats;
	__u32 pad;
	struct lcaf_addr address;
};

struct lcaf_svc_path_key {
	__u32 path;
	__u8 index;
	__u8 pad[3];
};

struct lcaf_vendor_key {
	__u32 oui;
	struct lisp_ip sender;
};

/* Default sizes, which `load --table-size` overrides. */
#define ENTRIES_IID 131072
#define ENTRIES_PLAIN 24576
#define ENTRIES_OTHER 2048

/*
 * A row for each table: its kind, its public name, its map, the middle of the names of its key and
 * value structures, and its size. bpf/count/by_type.h has a function for each key structure.
 */
/* clang-format off */
#define LCAF_TABLES(ROW) \
	ROW(KIND_NULL,         "null",         lcaf_null,       null,       bare,    ENTRIES_OTHER) \
	ROW(KIND_AFI_LIST,     "afi-list",     lcaf_afi_list,   list,       list,    ENTRIES_OTHER) \
	ROW(KIND_IID,          "iid",          lcaf_iid,        prefix,     mapping, ENTRIES_IID) \
	ROW(KIND_ASN,          "asn",          lcaf_asn,        asn,        bare,    ENTRIES_OTHER) \
	ROW(KIND_APP_DATA,     "app-data",     lcaf_app_data,   app_data,   bare,    ENTRIES_OTHER) \
	ROW(KIND_GEO,          "geo",          lcaf_geo,        geo,        bare,    ENTRIES_OTHER) \
	ROW(KIND_OPAQUE_KEY,   "opaque-key",   lcaf_opaque_key, opaque_key, blob,    ENTRIES_OTHER) \
	ROW(KIND_NAT,          "nat",          lcaf_nat,        nat,        nat,     ENTRIES_OTHER) \
	ROW(KIND_NONCE,        "nonce",        lcaf_nonce,      nonce,      nonce,   ENTRIES_OTHER) \
	ROW(KIND_MULTICAST,    "multicast",    lcaf_multicast,  multicast,  bare,    ENTRIES_OTHER) \
	ROW(KIND_ELP,          "elp",          lcaf_elp,        list,       list,    ENTRIES_OTHER) \
	ROW(KIND_SEC_KEY,      "security-key", lcaf_sec_key,    sec_key,    sec_key, ENTRIES_OTHER) \
	ROW(KIND_SRC_DST,      "src-dst",      lcaf_src_dst,    src_dst,    bare,    ENTRIES_OTHER) \
	ROW(KIND_RLE,          "rle",          lcaf_rle,        list,       list,    ENTRIES_OTHER) \
	ROW(KIND_JSON,         "json",         lcaf_json,       json,       json,    ENTRIES_OTHER) \
	ROW(KIND_KEY_VALUE,    "key-value",    lcaf_key_value,  key_value,  bare,    ENTRIES_OTHER) \
	ROW(KIND_ENCAP,        "encap",        lcaf_encap,      encap,      bare,    ENTRIES_OTHER) \
	ROW(KIND_SERVICE_PATH, "service-path", lcaf_svc_path,   svc_path,   bare,    ENTRIES_OTHER) \
	ROW(KIND_VENDOR,       "vendor",       lcaf_vendor,     vendor,     blob,    ENTRIES_OTHER) \
	ROW(KIND_PLAIN,        "plain",        lcaf_plain,      prefix,     mapping, ENTRIES_PLAIN)
/* clang-format on */

/* Room for the key, and for the value, of any table. */
union lcaf_key {
	struct lcaf_null_key null;
	struct lcaf_list_key list;
	struct lcaf_prefix_key prefix;
	struct lcaf_asn_key asn;
	struct lcaf_app_data_key app_data;
	struct lcaf_geo_key geo;
	struct lcaf_opaque_key_key opaque_key;
	struct lcaf_nat_key nat;
	struct lcaf_nonce_key nonce;
	struct lcaf_multicast_key multicast;
	struct lcaf_sec_key_key sec_key;
	struct lcaf_src_dst_key src_dst;
	struct lcaf_json_key json;
	struct lcaf_key_value_key key_value;
	struct lcaf_encap_key encap;
	struct lcaf_svc_path_key svc_path;
	struct lcaf_vendor_key vendor;
};

union lcaf_value {
	struct lcaf_seen seen;
	struct lcaf_bare_value bare;
	struct lcaf_list_value list;
	struct lcaf_mapping_value mapping;
	struct lcaf_blob_value blob;
	struct lcaf_nat_value nat;
	struct lcaf_nonce_value nonce;
	struct lcaf_sec_key_value sec_key;
	struct lcaf_json_value json;
};

/*
 * An IP prefix in an instance or, with AFI_NONE, anything else in an instance or a range. In
 * lcaf_registrant, AFI_LCAF stands for an EID of unknown type.
 */
struct lcaf_claim {
	__u8 bytes[16];
	__u32 iid;
	enum lisp_afi afi;
	__u8 mask_len;
	__u8 iid_mask_len;
} __aligned8;

/* lcaf_registrant: who has registered what. The value is when that was first seen. */
struct lcaf_registrant_key {
	struct lcaf_claim claim;
	struct lisp_ip sender;
	__u32 pad;
};

#endif
