// SPDX-License-Identifier: GPL-3.0-or-later
// Gives a scheme its decoders "scl" and "adaptive-scl".
#pragma once

#include "decoders/list/search.h"
#include "decoders/registry.h"

namespace gr::jscc {

constexpr const char* adapting_needs_crc =
    "adaptive-scl needs a code with a CRC, to know when to stop";

//! Reads list_size and engine. Unless the code states a size, it is 32, or 128 for a PAC code.
search_options read_search_options(const code& code, fields& options);

decoder::sptr make_list_decoder(const code::sptr& code,
                                std::shared_ptr<const list_scheme> scheme,
                                search_options options);

struct list_family {
    std::vector<std::string> families;
    std::shared_ptr<const list_scheme> (*scheme)(const code::sptr&);
    decoder_kind::objection objects = {};
};

//! Makes both decoders known to make_decoder(). A scheme's file defines one of these.
struct list_decoders {
    explicit list_decoders(const list_family& family);
};

} // namespace gr::jscc
