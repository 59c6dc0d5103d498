#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The shipped alert rules, on the series of alerts.yaml.
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh

works "promtool check" promtool check rules "$TOP/user/dist/alerts.yaml"
works "promtool test" promtool test rules "$TOP/selftests/e2e/alerts.yaml"
