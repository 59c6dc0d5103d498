#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# A short part of the simulator's score: each cause alone and among others, and some healthy hours.
"$BUILD/incidents" caused 120 && "$BUILD/incidents" healthy 8 && "$BUILD/incidents" lossy 8
