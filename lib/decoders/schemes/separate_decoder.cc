// SPDX-License-Identifier: GPL-3.0-or-later
// The baseline: decodes the channel code, then decompresses its answer.
#include "decoders/list/choice.h"
#include "decoders/list/list_decoder.h"
#include "decoders/schemes/joint_scheme.h"
#include "decoders/schemes/source_scheme.h"

namespace gr::jscc {

namespace {

class separate_decoder final : public decoder
{
public:
    separate_decoder(const code::sptr& code, search_options options)
        : decoder(code),
          d_channel(std::make_shared<channel_scheme>(code, as_double(*code).channel), options),
          d_source(std::make_shared<source_scheme>(code, as_double(*code).source), options)
    {
        check_workspace("list_size", options.list_size, workspace_bytes());
    }

    bool accepts_side() const override { return true; }

    size_t workspace_bytes() const override
    {
        return d_channel.workspace_bytes() + d_source.workspace_bytes();
    }

private:
    void decode_frames(const float* llr,
                       const float* side,
                       size_t frames,
                       uint8_t* bits,
                       frame_report* reports,
                       float* /*soft*/) const override
    {
        constexpr size_t batch = 32;
        const size_t in = code()->channel_length(), out = code()->source_length();
        bit_vector compressed(std::min(batch, frames) * d_source.scheme().input_length);
        std::vector<float> signs(compressed.size());
        frame_report first[batch];
        for (size_t i = 0; i < frames; i += batch) {
            const size_t count = std::min(batch, frames - i);
            d_channel.decode(llr + i * in, nullptr, count, compressed.data(), first);
            as_signs(compressed.data(), compressed.size(), signs.data());
            d_source.decode(signs.data(), side != nullptr ? side + i * out : nullptr, count,
                            bits + i * out, reports + i);
            for (size_t k = 0; k < count; ++k)
                reports[i + k] = chained(first[k], reports[i + k]);
        }
    }

    //! Another channel word would on average have the source's probability 2^−(its bits).
    frame_report chained(const frame_report& channel, const frame_report& source) const
    {
        const auto bits = static_cast<double>(d_source.scheme().input_length);
        frame_report both = joint_report(channel, source);
        if (both.error_probability < 1)
            both.error_probability =
                probability_of(odds_of(source.error_probability) +
                               std::exp(std::log(odds_of(channel.error_probability)) +
                                        source.metric - bits * M_LN2));
        return both;
    }

    list_search d_channel;
    list_search d_source;
};

const decoder_kind
    kind({ "dpolar", "pac" }, "separate-scl", 90, [](const code::sptr& code, fields& in) {
        return std::make_shared<separate_decoder>(code, read_search_options(*code, in));
    });

} // namespace

} // namespace gr::jscc
