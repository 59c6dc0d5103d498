#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Some hours of a healthy network raise no problem; `build/healthy 720` plays thirty days.
"$BUILD/healthy" 12 && "$BUILD/healthy" 12 lossy
