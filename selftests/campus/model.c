// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "campus/model.h"

struct holding {
	__u32 router, server;
	__u32 session; /* or 0: over UDP, until @expires */
	__u32 expires;
	__u32 locator; /* or 0, once the router has told the other server another */
	__u32 ignored; /* since when its server has not answered it, or 0 */
	bool unsure;
};

struct model {
	VECTOR(struct holding) * of_host;
	__u32 hosts;
	VECTOR(__u32) session_ends; /* by number; 0 while it is open */
};

struct model *model_new(__u32 hosts)
{
	struct model *model = zalloc(1, sizeof(*model));

	model->hosts = hosts;
	model->of_host = zalloc(hosts, sizeof(*model->of_host));
	(void)vector_add(&model->session_ends);
	return model;
}

void model_free(struct model *model)
{
	for (__u32 host = 0; host < model->hosts; host++)
		free(model->of_host[host].at);
	free(model->of_host);
	free(model->session_ends.at);
	free(model);
}

__u32 model_open_session(struct model *model)
{
	(void)vector_add(&model->session_ends);
	return (__u32)model->session_ends.count - 1;
}

void model_end_session(struct model *model, __u32 session, __u32 now)
{
	if (session && !model->session_ends.at[session])
		model->session_ends.at[session] = now;
}

static __u32 deadline_of(const struct model *model, const struct holding *h)
{
	const __u32 ended = model->session_ends.at[h->session];

	return !h->session ? h->expires : ended ? ended + LIFETIME : ~0U;
}

void model_take(struct model *model, __u32 router, __u32 server, __u32 session,
		struct record record, bool answered, __u32 now)
{
	__typeof__(model->of_host) held = &model->of_host[record.host];
	struct holding fresh = { router,
				 server,
				 session,
				 now + LIFETIME,
				 record.locator,
				 answered ? 0 : now,
				 !session && server_rejects(server, record.host) };
	size_t kept = 0;

	for (size_t i = 0; i < held->count; i++) {
		struct holding h = held->at[i];
		const bool same = h.router == router && h.server == server;

		if (same && !session && deadline_of(model, &h) == ~0U) {
			fresh.session = h.session;
			fresh.ignored = h.ignored;
		} else if (same && !session && !h.session && !answered && h.ignored &&
			   h.expires >= now) {
			fresh.ignored = h.ignored;
		}
		if (h.router == router && record.locator && h.locator != record.locator)
			h.locator = 0;
		if (!same && deadline_of(model, &h) >= now - LIFETIME)
			held->at[kept++] = h;
	}
	held->count = kept;
	if (record.locator && !(answered && server_rejects(server, record.host)))
		*vector_add(held) = fresh;
}

static __u32 last_deadline(const struct model *model, __u32 host, __u32 router, bool sure)
{
	__u32 last = 0;

	for (size_t i = 0; i < model->of_host[host].count; i++) {
		const struct holding *h = &model->of_host[host].at[i];

		if (h->router == router && !(sure && h->unsure) && deadline_of(model, h) > last)
			last = deadline_of(model, h);
	}
	return last;
}

__u32 model_deadline(const struct model *model, __u32 host, __u32 router)
{
	return last_deadline(model, host, router, false);
}

__u32 model_sure_deadline(const struct model *model, __u32 host, __u32 router)
{
	return last_deadline(model, host, router, true);
}

enum expectation model_answer(const struct model *model, __u32 host, __u32 router, __u32 now,
			      __u32 margin)
{
	enum expectation expected = EXPECT_NONE;

	if (router == CONTROLLER)
		return EXPECT_ANY; /* it asks for none */
	for (size_t i = 0; i < model->of_host[host].count; i++) {
		const struct holding *h = &model->of_host[host].at[i];

		if (h->router != router || deadline_of(model, h) < now - margin)
			continue;
		if (!h->ignored && deadline_of(model, h) > now + margin)
			return EXPECT_ACCEPTED;
		if (!h->ignored || now - h->ignored <= DUE || deadline_of(model, h) <= now + margin)
			expected = EXPECT_ANY;
	}
	return expected;
}

__u32 model_locator(const struct model *model, __u32 host, __u32 router)
{
	for (size_t i = 0; i < model->of_host[host].count; i++)
		if (model->of_host[host].at[i].router == router &&
		    model->of_host[host].at[i].locator)
			return model->of_host[host].at[i].locator;
	return 0;
}

__u32 model_holder(const struct model *model, __u32 host, size_t index)
{
	return index < model->of_host[host].count ? model->of_host[host].at[index].router : NOWHERE;
}
