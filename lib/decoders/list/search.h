// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decoders/list/scheme.h"
#include "decoders/workspace_pool.h"

#include <gnuradio/jscc/decoder.h>

namespace gr::jscc {

struct search_options {
    size_t list_size = 32;
    bool adaptive = false;  //!< start with one path, and double the list while in doubt
    bool reference = false; //!< use the plain engine
};

//! Runs a scheme on an engine, chooses among the survivors, and judges the choice.
class list_search
{
public:
    list_search(std::shared_ptr<const list_scheme> scheme, search_options options);
    ~list_search();

    const list_scheme& scheme() const { return *d_scheme; }
    size_t workspace_bytes() const { return d_bytes; }

    void decode(const float* llr,
                const float* side,
                size_t frames,
                uint8_t* bits,
                frame_report* reports) const;

private:
    class workspace;

    struct stage {
        size_t list_size;
        engine_factory engine;
    };

    std::shared_ptr<const list_scheme> d_scheme;
    std::vector<stage> d_stages;
    size_t d_bytes = 0;
    workspace_pool<workspace> d_pool;
};

//! The highest metric at which a frame is still so much likelier than noise that it may be ok.
double convincing_metric(const schedule& plan);

} // namespace gr::jscc
