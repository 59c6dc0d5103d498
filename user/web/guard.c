// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "web/guard.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/blanks.h"

#define FILE_BYTES_MAX 65536
#define PASSWORD_BYTES_MAX 256
#define GUESS_NS (6 * NSEC_PER_SEC) /* ten a minute */
#define GUESSES_AT_ONCE 10
#define BETWEEN_HOSTS ",; \t\r\n"
#define HOST_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_:"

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

/* Both start with an ASN.1 sequence, whose first member in PKCS #12 is the version, 3. */
static int refuse_binary(const char *name, const char *path, const char *bytes, size_t size)
{
	const bool is_der = size > 8 && bytes[0] == 0x30 && strcmp(name, "web-password") != 0;

	if (is_der && memmem(bytes, 8, "\x02\x01\x03", 3))
		return failure(
			EINVAL,
			"--%s: %s is in PKCS #12 (PFX), not PEM; convert it with `openssl pkcs12 -nodes -in %s -out web.pem`",
			name, path, path);
	if (is_der)
		return failure(
			EINVAL,
			"--%s: %s is in DER, not PEM; convert it with `openssl %s -inform der -in %s -out NEW.pem`",
			name, path, strcmp(name, "web-key") ? "x509" : "pkey", path);
	return failure(EINVAL, "--%s: %s is no short text; save it as UTF-8", name, path);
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
		return refuse_binary(name, path, *text, (size_t)size);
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
	if (has_blank_end(password + mark, size))
		log_warning(
			"--web-password: the white space at an end of the line in %s counts as part of the password; remove it unless it is meant",
			path);
	memmove(password, password + mark, size);
	memset(password + size, 0, FILE_BYTES_MAX - size);
	return 0;
}

/* The name or address in a Host header or a URL, without its port, brackets or final dot. */
static struct text host_name_in(const char *text)
{
	const bool bracketed = *text == '[',
		   bare_ipv6 = !bracketed && strchr(text, ':') != strrchr(text, ':');
	size_t size = strcspn(text + bracketed, bracketed ? "]" : bare_ipv6 ? "" : ":");

	size -= size && text[bracketed + size - 1] == '.';
	return size < sizeof(struct text) ? text_format("%.*s", (int)size, text + bracketed) :
					    (struct text){ "" };
}

static void read_hosts(struct guard *guard, const char *list)
{
	for (size_t size;
	     list && (size = strcspn(list += strspn(list, BETWEEN_HOSTS), BETWEEN_HOSTS));
	     list += size) {
		const struct span word = span_trim((struct span){ list, size }, "");
		struct text given = text_format("%.*s", (int)word.size, word.at), name;
		char *host =
			strstr(given.s, "://") ? strstr(given.s, "://") + strlen("://") : given.s;

		*strchrnul(host, '/') = '\0';
		name = host_name_in(host);
		if (*name.s && !name.s[strspn(name.s, HOST_CHARACTERS)])
			*vector_add(&guard->hosts) = name;
		else
			log_warning(
				"--web-host: \"%.*s\" is no name that a browser sends, and is left out; give each whole name, in ASCII and without a wildcard",
				(int)size, list);
	}
}

int guard_open(struct guard *guard, const struct options *options, int socket)
{
	const char *const *text = options->text;
	const struct lisp_ip address = own_address(socket);
	int err;

	*guard = (struct guard){ .password = NULL };
	read_hosts(guard, text[OPT_WEB_HOST]);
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
	free(guard->hosts.at);
}

static bool is_listed(const struct guard *guard, const char *name)
{
	for (size_t i = 0; i < guard->hosts.count; i++)
		if (!strcasecmp(guard->hosts.at[i].s, name))
			return true;
	return false;
}

/* Else another site could point its own name at this address, and read the page through a visitor.
 */
static bool is_own_host(const struct guard *guard, const char *host, int socket)
{
	const struct text name = host_name_in(host);
	const struct lisp_ip own = own_address(socket);
	struct prefix literal;

	if (strchr(name.s, '/'))
		return false;
	if (parse_prefix(name.s, &literal) &&
	    (is_loopback(&literal.ip) || !ip_compare(&literal.ip, &own)))
		return true;
	return !strcasecmp(name.s, "localhost") || is_listed(guard, name.s);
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
