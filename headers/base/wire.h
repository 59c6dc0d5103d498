/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Numbers and fixed headers as they appear on the wire (RFC 9301, RFC 8060 and successors). */
#ifndef LCAF_BASE_WIRE_H
#define LCAF_BASE_WIRE_H

#include "base/target.h"

#define LISP_DATA_PORT 4341
#define LISP_CONTROL_PORT 4342
#define FIRST_EPHEMERAL_PORT 1024

#define ETHER_ADDRESSES 12
#define ETHER_HEADER 14
#define VLAN_TAG 4
#define VLAN_TAGS_MAX 2 /* a service tag and a customer tag */
#define IPV4_HEADER 20
#define IPV6_HEADER 40
#define UDP_HEADER 8
#define TCP_HEADER 20
#define IPV4_MORE_FRAGMENTS 0x2000
#define IPV4_FRAGMENT_OFFSET 0x1fff
#define IPV6_MORE_FRAGMENTS 0x0001
#define IPV6_FRAGMENT_OFFSET 0xfff8

enum ether_type {
	ETHER_IPV4 = 0x0800,
	ETHER_8021Q = 0x8100,
	ETHER_IPV6 = 0x86dd,
	ETHER_8021AD = 0x88a8,
};

enum ip_protocol {
	PROTO_HOP_BY_HOP = 0,
	PROTO_TCP = 6,
	PROTO_UDP = 17,
	PROTO_ROUTING = 43,
	PROTO_FRAGMENT = 44,
	PROTO_GRE = 47,
	PROTO_AH = 51,
	PROTO_NONE = 59,
	PROTO_DEST_OPTIONS = 60,
	PROTO_PIM = 103,
	PROTO_SCTP = 132,
};

enum tcp_flag {
	TCP_HAS_FIN = 0x01,
	TCP_HAS_SYN = 0x02,
	TCP_HAS_RST = 0x04,
	TCP_HAS_ACK = 0x10,
};

/* Messages over TCP: draft-kouvelas-lisp-map-server-reliable-transport. */
enum stream_type {
	STREAM_ERROR = 16,
	STREAM_REGISTRATION = 17,
	STREAM_ACK = 18,
	STREAM_REJECT = 19,
	STREAM_REFRESH = 20,
	STREAM_NOTIFICATION = 21,
	STREAM_LAST = 30,	/* from 22, RLOC membership */
	STREAM_CONTROLLER = 31, /* in no document: a wireless controller registers a client */
};

#define STREAM_HEADER 8 /* type, length, message ID */
#define STREAM_MARKER 0x9facade9U
#define STREAM_MARKER_SIZE 4
#define ERROR_FIELDS 12 /* a code, and the header of the offending message */
/* Bytes of unknown meaning. The rest is as a Map-Register of one record, and then TLVs. */
#define CONTROLLER_HEADER 4
#define TLV_HEADER 4			     /* a type, and a length that counts both */
#define REJECT_PREFIX_AT (STREAM_HEADER + 3) /* after the reason */

/* The high nibble of a control message's first byte. */
enum lisp_type {
	LISP_MAP_REQUEST = 1,
	LISP_MAP_REPLY = 2,
	LISP_MAP_REGISTER = 3,
	LISP_MAP_NOTIFY = 4,
	LISP_MAP_NOTIFY_ACK = 5,
	LISP_MAP_REFERRAL = 6,
	LISP_INFO = 7,
	LISP_ECM = 8,
	LISP_EXTENSION = 15,
};

/* Flags that change a message's framing, as masks on its first 32 bits. */
#define REQUEST_HAS_RECORD 0x04000000U
#define REQUEST_IS_SMR 0x01000000U
#define REQUEST_HAS_IDS 0x00100000U
#define REQUEST_ITR_RLOCS 0x00001f00U
#define REPLY_HAS_SECURITY 0x02000000U
#define REGISTER_HAS_IDS 0x02000000U
#define REGISTER_WANTS_NOTIFY 0x00000100U
#define REGISTER_USES_TTL 0x00000800U
#define REGISTER_ENCRYPTED 0x00002000U /* lispers.net only */
#define NOTIFY_HAS_IDS 0x08000000U
#define NOTIFY_HAS_RTR_AUTH 0x04000000U
#define INFO_IS_REPLY 0x08000000U
#define ECM_HAS_AUTH 0x08000000U
#define ECM_FOR_DDT 0x04000000U
#define ECM_FOR_RTR 0x00400000U
#define RECORD_COUNT 0x000000ffU

#define MESSAGE_HEADER 12 /* type and flags, record count, nonce */
#define EXTENSION_HEADER 2
#define ECM_HEADER 4
#define AUTH_HEADER 4  /* key ID, algorithm, length */
#define QUERY_HEADER 2 /* flags, mask-len */
#define INFO_HEADER 6  /* TTL, reserved, mask-len */
#define LOCATOR_HEADER 6
#define SIGNATURE_HEADER 20
#define SIGNATURE_LENGTH_AT 14
#define XTR_ID 16
#define SITE_ID 8
#define PIM_HEADER 4
#define PIM_JOIN_PRUNE 0x23 /* its first byte: version 2, type 3 */

enum ecm_auth {
	ECM_AUTH_LISP_SEC = 1,
	ECM_AUTH_RTR = 2,
};

/* Offsets in the header of the authentication data. */
enum auth_field {
	AUTH_KEY_ID = 0,
	AUTH_ALGORITHM = 1,
	AUTH_LENGTH = 2,
};

/* The standard truncated lengths of a MAC, in bytes. */
#define HMAC_SHA1_96 12U
#define HMAC_SHA256_128 16U

#define ECM_LISP_SEC_FIXED 32 /* up to the EID authentication data */

/* Offsets in the header of a mapping record. */
enum record_field {
	RECORD_TTL = 0,
	RECORD_LOCATORS = 4,
	RECORD_MASK_LEN = 5,
	RECORD_ACTION = 6,
	RECORD_VERSION = 8, /* below a referral's signature count */
	RECORD_HEADER = 10,
};

/* Offsets in the header of a locator. */
enum locator_field {
	LOCATOR_PRIORITY = 0,
	LOCATOR_WEIGHT = 1,
	LOCATOR_FLAGS = 4,
};
#define LOCATOR_REACHABLE 0x0001

enum __packed lisp_afi {
	AFI_NONE = 0,
	AFI_IPV4 = 1,
	AFI_IPV6 = 2,
	AFI_MAC = 6,
	AFI_E164 = 8,
	AFI_NAME = 17,
	AFI_LCAF = 16387,
	AFI_MAC48 = 16389,
};

#define AFI_SIZE 2
#define MAC_SIZE 6
#define E164_SIZE 8 /* as lispers.net sends it */

enum lcaf_type {
	LCAF_NULL = 0,
	LCAF_AFI_LIST = 1,
	LCAF_IID = 2,
	LCAF_ASN = 3,
	LCAF_APP_DATA = 4,
	LCAF_GEO = 5,
	LCAF_OPAQUE_KEY = 6,
	LCAF_NAT = 7,
	LCAF_NONCE = 8,
	LCAF_MULTICAST = 9,
	LCAF_ELP = 10,
	LCAF_SEC_KEY = 11,
	LCAF_SRC_DST = 12,
	LCAF_RLE = 13,
	LCAF_JSON = 14,
	LCAF_KEY_VALUE = 15,
	LCAF_ENCAP = 16,
	LCAF_GEO_LOCATION = 17, /* OpenDaylight and VPP send their Service Path under it too */
	LCAF_ARP_BINDING = 53,	/* in no document: the EID of an ARP lookup in SD-Access */
	LCAF_VENDOR = 255,
	LCAF_TYPES = 256,
};

/* Offsets in the header that follows AFI 16387. */
enum lcaf_field {
	LCAF_RSVD1 = 0,
	LCAF_TYPE = 2,
	LCAF_RSVD2 = 3,
	LCAF_LENGTH = 4,
	LCAF_HEADER = 6,
};

#define LCAF_00_HEADER 2 /* flags and type in one byte, then a Length that counts AFI and all */
#define SERVICE_PATH_LENGTH 4
#define GEO_NO_ALTITUDE 0x7fffffff

enum geo_location_flag {
	GEO_HAS_UNCERTAINTY = 0x80,
	GEO_NORTH = 0x40,
	GEO_EAST = 0x20,
	GEO_HAS_ALTITUDE = 0x10,
	GEO_ALTITUDE_IN_M = 0x08,
	GEO_HAS_RADIUS = 0x04,
	GEO_RADIUS_IN_KM = 0x02,
};

static __always_inline bool afi_is_ip(__u32 afi)
{
	return afi - AFI_IPV4 <= AFI_IPV6 - AFI_IPV4;
}

/* 1 for AFI_IPV6 and 0 for AFI_IPV4. */
static __always_inline __u32 ipv6_bit(__u32 afi)
{
	return afi - AFI_IPV4;
}

static __always_inline __u32 ip_size(__u32 afi)
{
	return 12 * afi - 8 /* 4 or 16, without a branch */;
}

static __always_inline bool is_vlan(__u32 ether_type)
{
	return ether_type == ETHER_8021Q || ether_type == ETHER_8021AD;
}

static __always_inline bool has_ports(__u32 protocol)
{
	return protocol == PROTO_TCP || protocol == PROTO_UDP;
}

static __always_inline bool is_ipv6_extension(__u32 protocol)
{
	const __u64 extensions = BIT(PROTO_HOP_BY_HOP) | BIT(PROTO_ROUTING) | BIT(PROTO_FRAGMENT) |
				 BIT(PROTO_AH) | BIT(PROTO_DEST_OPTIONS);

	return protocol < 64 && opaque(extensions) >> protocol & 1;
}

#endif
