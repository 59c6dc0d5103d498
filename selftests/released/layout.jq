# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# From `bpftool -j btf dump`: a line for each fact about the layout of a map or a shared type.
(.types | INDEX(.id)) as $types |
# Types of working space that have other names now.
def released_type: { unregistered_slot: "guest", queue_head: "guest_queue",
	server_state: "hold", server_status: "hold_state" }[.] // .;
def type($id): $types[$id | tostring] | .name |= released_type;
def spelling($id): type($id) |
	if .kind == "ARRAY" then "\(spelling(.type_id))[\(.nr_elems)]"
	elif .kind == "PTR" then spelling(.type_id)
	else .name end;
# These names were never visible in a running classifier, whose policy pages and rows' tails have no BTF.
def released_name: { strict: "sealed", status: "state" }[.] // . | sub("^STATUS_"; "HOLD_");
# Pads, spare words and the rest of a policy's first page are zero, and a later release may give them a meaning.
def facts($id): type($id) | .name as $name |
	if .kind == "STRUCT" or .kind == "UNION" then
		(select($name != "policy_head") | "\($name): \(.size) bytes"),
		(.members[] | select(.name | test("^(pad|spare)") | not) | "\($name).\(.name | released_name): \(spelling(.type_id)) at \(.bits_offset / 8)", facts(.type_id))
	elif .kind == "ENUM" then "\($name): \(.size) bytes", (.values[] | "\($name): \(.name | released_name) = \(.val)")
	elif .kind == "ARRAY" or .kind == "PTR" then facts(.type_id)
	else empty end;
[.types[] | select(.kind == "VAR" and (.name | startswith("lcaf_")) and (.name | test("_(scratch|work)$") | not)) |
	.name as $map | type(.type_id) |
	if .name != "(anon)" then facts(.id) else .members[] |
		if .name == "type" then "map \($map): type \(type(type(.type_id).type_id).nr_elems)"
		elif .name == "key" or .name == "value" then "map \($map): \(.name) \(spelling(.type_id))", facts(.type_id)
		else empty end
	end] | unique[]
