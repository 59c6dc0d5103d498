// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "campus/story.h"

#include "campus/ledger.h"
#include "campus/mirror.h"
#include "campus/model.h"

#define REFRESH_SECONDS 60
#define KEEPALIVE_SECONDS 3600
#define RECORDS_PER_DATAGRAM 20
#define SECONDS_PER_CHANGE 30000  /* for each host */
#define SECONDS_PER_MISHAP 400000 /* for each router */
#define MISHAP_SECONDS 300	  /* beside those, on the whole campus */
#define OUTAGE_SECONDS 2000	  /* and one more for each host */
#define SECONDS_PER_LOOKUP 4

bool campus_is_calm;

/* Whether something that has happened by the dice does so in a calm campus too. */
static bool happens(struct campus *c, __u32 one_in)
{
	return !campus_is_calm || !roll(&c->dice, one_in);
}

static struct tcp_fields fields_of(const struct link *link, __u32 server, bool from_server,
				   __u8 flags)
{
	return (struct tcp_fields){ server,
				    from_server,
				    link->port,
				    from_server ? link->server_seq : link->router_seq,
				    from_server ? link->router_seq : link->server_seq,
				    flags };
}

static void send_flags(struct campus *c, __u32 router, __u32 server, bool from_server, __u8 flags)
{
	struct link *link = &c->routers[router].links[server];

	mirror_stream(c, router, fields_of(link, server, from_server, flags), (const __u8 *)"", 0);
	*(from_server ? &link->server_seq : &link->router_seq) += !!(flags & (SYN | FIN));
}

static void send_bytes(struct campus *c, __u32 router, __u32 server, bool from_server,
		       const __u8 *data, size_t size)
{
	struct link *link = &c->routers[router].links[server];

	if (size && mirror_stream(c, router, fields_of(link, server, from_server, ACK), data, size))
		c->routers[router].lost[server] = link->session;
	*(from_server ? &link->server_seq : &link->router_seq) += (__u32)size;
}

/* The router's Registrations, the server's answers, and the router's ACK of those. */
static void send_over_tcp(struct campus *c, __u32 router, __u32 server,
			  const struct record *records, size_t count)
{
	const bool answered = !server_hangs(c, server);
	__u8 *data = zalloc(count, WIRE_MESSAGE_MAX);
	size_t size = 0;

	for (size_t i = 0; i < count; i++) {
		size += wire_registration(data + size, records[i], router == CONTROLLER);
		model_take(c->model, router, server, c->routers[router].links[server].session,
			   records[i], answered, c->now);
		if (router != CONTROLLER && records[i].locator)
			ledger_take(c, router, server, REGISTERS, answered ? FOUND : UNANSWERED);
		c->ledger->standings[router][server].rejected +=
			answered && records[i].locator && server_rejects(server, records[i].host);
	}
	send_bytes(c, router, server, false, data, size);
	size = 0;
	for (size_t i = 0; answered && i < count; i++)
		size += wire_answer(data + size, records[i].host,
				    records[i].locator && server_rejects(server, records[i].host));
	send_bytes(c, router, server, true, data, size);
	if (!size)
		send_flags(c, router, server, true, ACK);
	send_flags(c, router, server, false, ACK);
	free(data);
}

/* A Map-Notify leaves out what is rejected, and there is none if that is all. */
static void send_register(struct campus *c, __u32 router, __u32 server,
			  const struct record *records, size_t count)
{
	const bool heeded = !server_hangs(c, server) && !c->routers[router].wrong_key;
	const __u64 nonce = c->without_nonces ? 0 : ++c->nonce;
	struct record accepted[RECORDS_PER_DATAGRAM];
	struct message question, answer;
	size_t size = 0;

	for (size_t i = 0; heeded && i < count; i++)
		if (!server_rejects(server, records[i].host))
			accepted[size++] = records[i];
	/* Without a nonce, a record that is left out may pass for one that was not answered. */
	for (size_t i = 0; i < count; i++)
		model_take(c->model, router, server, 0, records[i],
			   size && (nonce || !server_rejects(server, records[i].host)), c->now);
	ledger_take(c, router, server, REGISTERS, size ? FOUND : UNANSWERED);
	c->ledger->standings[router][server].rejected += size && size < count;
	wire_register(&question, nonce, records, count);
	wire_notify(&answer, nonce, accepted, size);
	answer.size *= size != 0;
	mirror_exchange(c, router, server, &question, &answer);
}

/* A router on TCP has learnt from the Rejects what not to send. */
static void send_over_udp(struct campus *c, __u32 router, __u32 server,
			  const struct record *records, size_t count)
{
	struct record batch[RECORDS_PER_DATAGRAM];
	size_t size = 0;

	for (size_t i = 0; i < count; i++) {
		if (c->routers[router].on_udp || !server_rejects(server, records[i].host))
			batch[size++] = records[i];
		if (size == ARRAY_SIZE(batch) || (size && i + 1 == count)) {
			send_register(c, router, server, batch, size);
			size = 0;
		}
	}
}

/* Of its first @most hosts. */
static void send_all(struct campus *c, __u32 router, __u32 server, bool tcp, __u32 most)
{
	const __u32 count = min_u32((__u32)c->routers[router].hosts.count, most);
	struct record *records = zalloc(count, sizeof(*records));

	for (__u32 i = 0; i < count; i++) {
		const __u32 host = c->routers[router].hosts.at[i];

		records[i] = (struct record){ host, c->hosts[host].locator };
	}
	(tcp ? send_over_tcp : send_over_udp)(c, router, server, records, count);
	free(records);
}

static void announce(struct campus *c, __u32 router, struct record record)
{
	const struct device *r = &c->routers[router];

	for (__u32 server = 0; server < SERVERS && r->down_until < c->now; server++)
		if (r->on_udp)
			send_over_udp(c, router, server, &record, 1);
		else if (r->links[server].greeted)
			send_over_tcp(c, router, server, &record, 1);
}

static void leave(struct campus *c, __u32 host)
{
	struct host *h = &c->hosts[host];
	struct device *r = &c->routers[h->router];
	const __u32 last = r->hosts.at[--r->hosts.count];

	r->hosts.at[h->place] = last;
	c->hosts[last].place = h->place;
	announce(c, h->router, (struct record){ host, 0 });
	h->router = NOWHERE;
}

/* A wireless host stays with the controller, and only its locator tells the edge. */
static void arrive(struct campus *c, __u32 host, __u32 edge)
{
	const __u32 router = host_is_wireless(host) ? CONTROLLER : edge;
	struct host *h = &c->hosts[host];

	if (h->router != NOWHERE && h->router != router)
		leave(c, host);
	if (h->router == NOWHERE) {
		h->place = (__u32)c->routers[router].hosts.count;
		*vector_add(&c->routers[router].hosts) = host;
	}
	h->router = router;
	h->locator = 0xc6120000 + edge;
	announce(c, router, (struct record){ host, h->locator });
}

static __u32 any_edge(struct campus *c)
{
	return 1 + roll(&c->dice, c->router_count - 1);
}

/* One in eight flaps within the second. */
static void change_host(struct campus *c)
{
	const __u32 host = roll(&c->dice, c->host_count), edge = any_edge(c);

	for (__u32 times = roll(&c->dice, 8) ? 1 : 2 + roll(&c->dice, 3); times; times--)
		if (c->hosts[host].router != NOWHERE && !roll(&c->dice, times > 1 ? 2 : 4))
			leave(c, host);
		else
			arrive(c, host, roll(&c->dice, 4) ? edge : any_edge(c));
}

/* A router that has lost power leaves its session open, until it opens the next. */
static void hang_up(struct campus *c, __u32 router, __u32 server, __u32 how, __u32 back_at)
{
	struct link *link = &c->routers[router].links[server];

	if (link->greeted && how) {
		send_flags(c, router, server, how == 3, how == 1 ? FIN | ACK : RST | ACK);
		if (how == 1)
			send_flags(c, router, server, true, FIN | ACK);
		model_end_session(c->model, link->session, c->now);
		c->ledger->standings[router][server].is_open = false;
		c->ledger->standings[router][server].ended_by =
			how == 3 ? SIDE_SERVER : SIDE_ROUTER;
	}
	link->greeted = false;
	link->connects_at = back_at + roll(&c->dice, 5);
}

/* A reboot, with a FIN, an RST or nothing; or one server resets its session. */
static void mishap(struct campus *c)
{
	const __u32 router = roll(&c->dice, c->router_count), how = roll(&c->dice, 4);
	const __u32 back_at = c->now + 10 + roll(&c->dice, 2 * (__u64)LIFETIME);
	struct device *r = &c->routers[router];

	if (r->down_until >= c->now ||
	    (!r->on_udp && !(r->links[0].greeted && r->links[1].greeted)))
		return;
	if (r->hosts.count)
		leave(c, r->hosts.at[roll(&c->dice, r->hosts.count)]);
	if (how == 3) {
		hang_up(c, router, roll(&c->dice, SERVERS), how, back_at);
		return;
	}
	for (__u32 server = 0; server < SERVERS; server++)
		hang_up(c, router, server, how, back_at);
	r->down_until = back_at - 1;
}

/* As Cisco does: a Register over UDP, then the handshake, and a second later all it has. */
static void connect_link(struct campus *c, __u32 router, __u32 server)
{
	struct device *r = &c->routers[router];
	struct link *link = &r->links[server];
	struct standing *standing = &c->ledger->standings[router][server];

	if (router != CONTROLLER)
		send_all(c, router, server, false, 3);
	if (r->lost[server])
		r->excused_until = c->now + LIFETIME + 5;
	r->lost[server] = 0;
	model_end_session(c->model, link->session, c->now);
	link->session = model_open_session(c->model);
	if (standing->is_open)
		standing->ended_by = SIDE_ROUTER;
	standing->is_open = true;
	standing->opens++;
	/* Not three times in a row within the lifetime, which docs/tcp.md names as a limit. */
	if (!link->port || roll(&c->dice, 3) || c->now < link->connected_at + LIFETIME + 5)
		link->port = (__u16)(11000 + roll(&c->dice, 50000));
	link->connected_at = c->now;
	link->router_seq = roll(&c->dice, 8) ? roll(&c->dice, 1ULL << 32) : -roll(&c->dice, 3000);
	link->server_seq = roll(&c->dice, 1ULL << 32);
	send_flags(c, router, server, false, SYN);
	send_flags(c, router, server, true, SYN | ACK);
	send_flags(c, router, server, false, ACK);
}

static void keep_link(struct campus *c, __u32 router, __u32 server)
{
	struct link *link = &c->routers[router].links[server];

	if (link->connects_at == c->now) {
		connect_link(c, router, server);
	} else if (link->connects_at + 1 == c->now) {
		link->greeted = true;
		send_all(c, router, server, true, ~0U);
	} else if (link->greeted && (c->now + router) % KEEPALIVE_SECONDS == 0) {
		link->router_seq--;
		send_flags(c, router, server, false, ACK);
		link->router_seq++;
		if (router != CONTROLLER)
			send_all(c, router, server, false, 2); /* some also refresh over UDP */
	}
}

/* The server leaves those for wireless hosts to their ETR. */
static void look_up(struct campus *c)
{
	const __u32 router = any_edge(c), server = roll(&c->dice, SERVERS),
		    host = roll(&c->dice, c->host_count);
	const enum outcome outcome = server_hangs(c, server)	      ? UNANSWERED :
				     c->hosts[host].router == NOWHERE ? NEGATIVE :
				     host_is_wireless(host)	      ? FORWARDED :
									FOUND;
	struct message question, answer;

	if (c->routers[router].down_until >= c->now)
		return;
	c->hosts[host].asked_at = c->now;
	c->ledger->lookups[host] =
		(struct told){ outcome, server, outcome == FOUND ? c->hosts[host].locator : 0 };
	ledger_take(c, router, server, REQUESTS, outcome);
	wire_request(&question, ++c->nonce, &c->routers[router].address, host);
	wire_reply(&answer, c->nonce,
		   (struct record){ host, outcome == FOUND ? c->hosts[host].locator : 0 });
	answer.size *= outcome != UNANSWERED;
	mirror_exchange(c, router, server, &question, outcome == FORWARDED ? &question : &answer);
}

/* A server hangs for a while, one or both. Its restart resets every session. */
static void keep_server(struct campus *c, __u32 server)
{
	for (__u32 router = 0; c->hangs_until[server] == c->now && router < c->router_count;
	     router++)
		if (c->routers[router].links[server].greeted)
			hang_up(c, router, server, 3, c->now + 10);
	if (c->hangs_until[server] < c->now &&
	    !roll(&c->dice,
		  server_hangs(c, !server) ? 2 * LIFETIME : OUTAGE_SECONDS + c->host_count) &&
	    happens(c, 5))
		c->hangs_until[server] = c->now + 1 + roll(&c->dice, 2 * (__u64)LIFETIME);
}

void story_begin(struct campus *c, bool lossy)
{
	c->routers = zalloc(c->router_count, sizeof(*c->routers));
	c->hosts = zalloc(c->host_count, sizeof(*c->hosts));
	for (__u32 i = 0; i < c->router_count; i++) {
		struct device *r = &c->routers[i];

		*r = (struct device){ router_address(i),
				      .on_udp = i % 40 == 3 || i == 6 || i % 400 == 10,
				      .wrong_key = i % 400 == 10, .down_until = c->now + i % 60,
				      .lossy = lossy && i % 4 == 1 };
		for (__u32 server = 0; server < SERVERS; server++)
			hang_up(c, i, server, 0, r->down_until + 1);
	}
	for (__u32 host = 0; host < c->host_count; host++) {
		c->hosts[host].router = NOWHERE;
		arrive(c, host, any_edge(c));
	}
}

void story_go_on(struct campus *c)
{
	const __u32 changes = 1 + 2 * c->host_count / SECONDS_PER_CHANGE;

	for (__u32 server = 0; server < SERVERS; server++)
		keep_server(c, server);
	if (!roll(&c->dice, SECONDS_PER_LOOKUP))
		look_up(c);
	for (__u32 router = 0; router < c->router_count; router++) {
		const struct device *r = &c->routers[router];

		for (__u32 server = 0; server < SERVERS && r->down_until < c->now; server++)
			if (!r->on_udp)
				keep_link(c, router, server);
			else if ((c->now + router) % REFRESH_SECONDS == 0)
				send_all(c, router, server, false, ~0U);
	}
	for (__u32 i = roll(&c->dice, changes + 1); i; i--)
		change_host(c);
	if (roll(&c->dice, SECONDS_PER_MISHAP) <
		    c->router_count + SECONDS_PER_MISHAP / MISHAP_SECONDS &&
	    happens(c, 15))
		mishap(c);
}

void story_reset_sessions(struct campus *c)
{
	for (__u32 router = 0; router < c->router_count; router++)
		for (__u32 server = 0; server < SERVERS; server++) {
			c->routers[router].down_until = c->now - 1;
			hang_up(c, router, server, 0, c->now);
			if (c->routers[router].on_udp)
				send_all(c, router, server, false, ~0U);
		}
}

void story_end(struct campus *c)
{
	for (__u32 i = 0; i < c->router_count; i++)
		free(c->routers[i].hosts.at);
	free(c->routers);
	free(c->hosts);
}
