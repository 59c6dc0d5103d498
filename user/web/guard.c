// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "web/guard.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/vector.h"

#define FILE_BYTES_MAX 65536
#define PASSWORD_BYTES_MAX 256
#define GUESS_NS (6 * NSEC_PER_SEC) /* ten a minute */
#define GUESSES_AT_ONCE 10

static struct lisp_ip ip_of(const struct sockaddr *address)
{
	const struct in6_addr *ipv6 = &((const struct sockaddr_in6 *)address)->sin6_addr;
	struct lisp_ip ip = { .afi = AFI_IPV4 };

	if (address->sa_family == AF_INET)
		memcpy(ip.bytes, &((const struct sockaddr_in *)address)->sin_addr,
		       sizeof(struct in_addr));
	else if (IN6_IS_ADDR_V4MAPPED(ipv6))
		memcpy(ip.bytes, ipv6->s6_addr + 12, sizeof(struct in_addr));
	else
		memcpy(ip.bytes, ipv6, sizeof(*ipv6)), ip.afi = AFI_IPV6;
	return ip;
}

static struct lisp_ip own_address(int socket)
{
	struct sockaddr_storage address = { .ss_family = AF_INET };

	getsockname(socket, (struct sockaddr *)&address, &(socklen_t){ sizeof(address) });
	return ip_of((const struct sockaddr *)&address);
}

static bool is_loopback(const struct lisp_ip *ip)
{
	return ip->afi == AFI_IPV4 ? ip->bytes[0] == 127 :
				     !memcmp(ip->bytes, &in6addr_loopback, sizeof(ip->bytes));
}

/* Of the option @name, unless @path is NULL. */
static int read_file(char **text, const char *name, const char *path, bool is_secret)
{
	const int fd = path ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
	struct stat file = { .st_mode = 0 };
	ssize_t size = -1;
	int cause;

	if (!path)
		return 0;
	*text = zalloc(FILE_BYTES_MAX + 1, 1);
	if (fd >= 0 && !fstat(fd, &file))
		size = read(fd, *text, FILE_BYTES_MAX);
	cause = errno;
	if (fd >= 0)
		close(fd);
	if (size < 0)
		return failure(cause, "--%s takes a file, and that cannot be read: %s", name,
			       strerror(cause));
	if (size == FILE_BYTES_MAX || strlen(*text) != (size_t)size)
		return failure(EINVAL, "--%s: %s is no short text; save it as UTF-8", name, path);
	if (is_secret && file.st_mode & (S_IROTH | S_IWOTH))
		log_warning("--%s: others can read or change %s; chmod 600 it", name, path);
	return 0;
}

/* As an editor may have saved it: behind a byte order mark, and before any line ending. */
static int trim_password(char *password, const char *path)
{
	const size_t mark = strncmp(password, "\xef\xbb\xbf", 3) ? 0 : 3,
		     size = strcspn(password + mark, "\r\n");
	const char *rest = password + mark + size;

	if (!size || size > PASSWORD_BYTES_MAX || rest[strspn(rest, "\r\n")])
		return failure(
			EINVAL,
			"--web-password: %s must have one line, with a password of 1 to %d bytes",
			path, PASSWORD_BYTES_MAX);
	memmove(password, password + mark, size);
	memset(password + size, 0, FILE_BYTES_MAX - size);
	return 0;
}

int guard_open(struct guard *guard, const struct options *options, int socket)
{
	const char *const *text = options->text;
	const struct lisp_ip address = own_address(socket);
	int err;

	*guard = (struct guard){ .hosts = text[OPT_WEB_HOST] };
	if (!is_loopback(&address) && !text[OPT_WEB_PASSWORD])
		return usage_error(
			"--web %s is open to other hosts; add --web-password FILE, or give only a port",
			text[OPT_WEB]);
	if (text[OPT_WEB_KEY] && !text[OPT_WEB_CERT])
		return usage_error("--web-key is the key of a certificate; add --web-cert FILE");
	err = read_file(&guard->password, "web-password", text[OPT_WEB_PASSWORD], true);
	if (!err && guard->password)
		err = trim_password(guard->password, text[OPT_WEB_PASSWORD]);
	err = err ?: read_file(&guard->certificate, "web-cert", text[OPT_WEB_CERT], false);
	err = err   ?:
		      read_file(&guard->key, "web-key", text[OPT_WEB_KEY] ?: text[OPT_WEB_CERT],
				true);
	if (!err && !is_loopback(&address) && !guard->certificate)
		log_warning(
			"--web: the password and the page cross the network in the clear; add --web-cert FILE");
	return err;
}

static void wipe(char *secret)
{
	if (secret)
		explicit_bzero(secret, FILE_BYTES_MAX);
	free(secret);
}

void guard_close(struct guard *guard)
{
	wipe(guard->password);
	wipe(guard->key);
	free(guard->certificate);
}

static bool is_listed(const char *list, const char *name)
{
	for (size_t size; list && *list; list += size + (list[size] == ',')) {
		size = strcspn(list, ",");
		if (size && size == strlen(name) && !strncasecmp(list, name, size))
			return true;
	}
	return false;
}

/* Else another site could point its own name at this address, and read the page through a visitor.
 */
static bool is_own_host(const struct guard *guard, const char *host, int socket)
{
	const bool bracketed = *host == '[';
	const size_t size = strcspn(host + bracketed, bracketed ? "]" : ":");
	const struct text name = text_format("%.*s", (int)size, host + bracketed);
	const struct lisp_ip own = own_address(socket);
	struct prefix literal;

	if (size >= sizeof(name.s) || strchr(name.s, '/'))
		return false;
	if (parse_prefix(name.s, &literal) &&
	    (is_loopback(&literal.ip) || !ip_compare(&literal.ip, &own)))
		return true;
	return !strcasecmp(name.s, "localhost") || is_listed(guard->hosts, name.s);
}

/* In a time that says nothing of where they differ. */
static bool is_password(const struct guard *guard, const char *given)
{
	char padded[PASSWORD_BYTES_MAX + 2] = "";
	volatile int difference = 0;

	snprintf(padded, sizeof(padded), "%s", given);
	for (size_t i = 0; i < sizeof(padded); i++)
		difference |= padded[i] ^ guard->password[i];
	explicit_bzero(padded, sizeof(padded));
	return !difference;
}

/* A host has all of its IPv6 subnet to come from. */
static __u64 *bucket_of(struct guard *guard, struct MHD_Connection *connection)
{
	const struct lisp_ip client =
		ip_of(MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
			      ->client_addr);

	return &guard->full_at[(hash_word(0, be64(client.bytes)) * GOLDEN_RATIO >> 32) % GUESSERS];
}

static struct reply ask_for_password(void)
{
	const struct reply reply =
		reply_error(MHD_HTTP_UNAUTHORIZED, "give the password, with any user name");

	MHD_add_response_header(reply.response, MHD_HTTP_HEADER_WWW_AUTHENTICATE,
				"Basic realm=\"xdp-lcaf\", charset=\"UTF-8\"");
	return reply;
}

static struct reply check_password(struct guard *guard, struct MHD_Connection *connection)
{
	__u64 *full_at = bucket_of(guard, connection);
	const __u64 now_ns = monotonic_ns();
	char *given = NULL;
	bool right;

	if (*full_at > now_ns + (GUESSES_AT_ONCE - 1) * GUESS_NS)
		return reply_error(MHD_HTTP_TOO_MANY_REQUESTS,
				   "too many wrong passwords have come from there; wait a minute");
	MHD_free(MHD_basic_auth_get_username_password(connection, &given));
	right = given && is_password(guard, given);
	if (given && !right)
		*full_at = max_u64(*full_at, now_ns) + GUESS_NS;
	MHD_free(given);
	return right ? (struct reply){ .response = NULL } : ask_for_password();
}

struct reply guard_refusal(struct guard *guard, struct MHD_Connection *connection)
{
	const char *host =
		MHD_lookup_connection_value(connection, MHD_HEADER_KIND, MHD_HTTP_HEADER_HOST);

	if (!host ||
	    !is_own_host(guard, host,
			 MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)
				 ->connect_fd))
		return reply_error(
			MHD_HTTP_FORBIDDEN,
			"the daemon does not go by this name; use its address, or start it with --web-host NAME");
	return guard->password ? check_password(guard, connection) :
				 (struct reply){ .response = NULL };
}
