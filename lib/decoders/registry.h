// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/fields.h"

#include <gnuradio/jscc/decoder.h>

#include <functional>

namespace gr::jscc {

//! Makes a decoder known to make_decoder(). The file that implements it defines one of these.
struct decoder_kind {
    //! Reads the options, and makes the decoder.
    using factory = std::function<decoder::sptr(const code::sptr&, fields& options)>;
    //! Why the decoder does not apply to this code of its family, or nothing if it does.
    using objection = std::function<std::string(const code&)>;

    //! Of the decoders that apply to a code, the one with the least \p order is recommended.
    decoder_kind(const std::vector<std::string>& families,
                 const std::string& name,
                 int order,
                 const factory& make,
                 const objection& objects = {});
};

//! The list size that a code was made for, if it states one.
std::optional<size_t> design_list_size(const code& code);

//! Runs a factory, and gives the decoder its name and the options that the factory read.
decoder::sptr build_decoder(const code::sptr& code,
                            const std::string& name,
                            const std::string& options,
                            const decoder_kind::factory& make);

} // namespace gr::jscc
