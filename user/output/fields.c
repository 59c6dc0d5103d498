// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "output/fields.h"

#include "output/naming.h"
#include "parser/values.h"

const struct bit_name encap_formats[] = {
	{ 0x01, "lisp" },  { 0x02, "lisp-l2" }, { 0x04, "vxlan" }, { 0x08, "vxlan-gpe" },
	{ 0x10, "nvgre" }, { 0x20, "geneve" },	{ 0x40, "gue" },   { 0, NULL },
};

const struct bit_name elp_flags[] = {
	{ 4, "lookup" }, { 2, "probe" }, { 1, "strict" }, { 0, NULL }
};

/* Seven places keep every thousandth of a second of arc apart. */
static void emit_degrees(struct emitter *e, const char *key, __s64 mas)
{
	emit_decimal(e, key,
		     (mas * 10000000 + (mas < 0 ? -1 : 1) * MAS_PER_DEGREE / 2) / MAS_PER_DEGREE,
		     7);
}

static void emit_metres(struct emitter *e, const char *key, bool known, __s64 cm)
{
	if (known)
		emit_decimal(e, key, cm, 2);
	else
		emit_word(e, key, NULL);
}

void emit_position(struct emitter *e, const struct lcaf_position *position)
{
	emit_degrees(e, "latitude", position->latitude_mas);
	emit_degrees(e, "longitude", position->longitude_mas);
	emit_metres(e, "altitude_m", position->has_altitude, position->altitude_cm);
	emit_metres(e, "radius_m", position->radius_m, position->radius_m * 100LL);
	emit_metres(e, "uncertainty_m", position->uncertainty_cm, position->uncertainty_cm);
}

void emit_app_data(struct emitter *e, const struct lcaf_app_data_key *fields)
{
	emit_uint(e, "traffic_class", fields->traffic_class);
	emit_uint(e, "protocol", fields->protocol);
	if (!emits_json(e)) {
		emit_word(e, "local_ports",
			  text_instances(fields->local_port_low, fields->local_port_high).s);
		emit_word(e, "remote_ports",
			  text_instances(fields->remote_port_low, fields->remote_port_high).s);
		return;
	}
	emit_uint(e, "local_port_low", fields->local_port_low);
	emit_uint(e, "local_port_high", fields->local_port_high);
	emit_uint(e, "remote_port_low", fields->remote_port_low);
	emit_uint(e, "remote_port_high", fields->remote_port_high);
}

void emit_instance(struct emitter *e, __u32 iid, __u32 len)
{
	if (!emits_json(e) && len < 32) {
		emit_word(e, "iid", text_instances(iid, iid | ~mask32(len)).s);
		return;
	}
	if (len >= 32) {
		emit_iid(e, iid);
		return;
	}
	emit_uint(e, "iid", iid);
	emit_uint(e, "iid_last", iid | ~mask32(len));
}
