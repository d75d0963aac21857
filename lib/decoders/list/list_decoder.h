// SPDX-License-Identifier: GPL-3.0-or-later
// Gives a scheme its decoders "scl" and "adaptive-scl".
#pragma once

#include "decoders/list/search.h"
#include "decoders/registry.h"

namespace gr::jscc {

//! Reads list_size and engine.
search_options read_search_options(fields& options, size_t usual_list_size = 32);

decoder::sptr make_list_decoder(const code::sptr& code,
                                std::shared_ptr<const list_scheme> scheme,
                                search_options options);

struct list_family {
    std::vector<std::string> families;
    std::shared_ptr<const list_scheme> (*scheme)(const code::sptr&);
    bool (*has_crc)(const code&);
    decoder_kind::objection objects = {};
    size_t usual_list_size = 32;
};

//! Makes both decoders known to make_decoder(). A scheme's file defines one of these.
struct list_decoders {
    explicit list_decoders(const list_family& family);
};

} // namespace gr::jscc
