// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/fields.h"

#include <gnuradio/jscc/code.h>

namespace gr::jscc {

/*!
 * Makes a family known to make_code() and to code files. Its file defines one of these.
 *
 * \p read takes a constructor's keywords or a code file's members. The family's name and the
 * code's two lengths enter the fingerprint by themselves.
 */
struct code_family {
    using reader = code::sptr (*)(fields&);
    code_family(const char* name, reader read);
};

} // namespace gr::jscc
