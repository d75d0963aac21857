// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/schemes/nested_decoder.h"

#include "decoders/list/choice.h"
#include "decoders/list/reference_trellis.h"
#include "decoders/schemes/source_scheme.h"

namespace gr::jscc {

namespace {

double codeword_metric(const float* llr, const bit_vector& word)
{
    double sum = 0;
    for (size_t i = 0; i < word.size(); ++i)
        sum += softplus(reference_trellis::input(llr[i]) * (word[i] ? 1 : -1));
    return sum;
}

const decoder_kind kind({ "pac" }, "nested-scl", 30, [](const code::sptr& code, fields& in) {
    const search_options outer = read_search_options(*code, in);
    const size_t inner = in.integer("source_list_size", 1, max_list_size, 32);
    const size_t last = in.integer("final_list_size", 1, max_list_size, 128);
    return std::make_shared<nested_decoder>(code, outer, inner, last);
});

} // namespace

nested_decoder::nested_decoder(const code::sptr& code,
                               search_options outer,
                               size_t inner,
                               size_t last)
    : decoder(code), d_scheme(code, true), d_shape{ outer.list_size, inner },
      d_engine((outer.reference ? reference_engine : simd_engine)(d_scheme.plan, d_shape)),
      d_final(std::make_shared<source_scheme>(code, as_double(*code).source),
              { last, false, outer.reference })
{
    check_workspace("list_size × source_list_size", outer.list_size * inner, workspace_bytes());
}

nested_decoder::~nested_decoder() = default;

size_t nested_decoder::workspace_bytes() const
{
    return d_engine.bytes + d_final.workspace_bytes();
}

std::vector<nested_decoder::proposal>
nested_decoder::propose(const float* llr, const float* side, double* dropped_metric) const
{
    const schedule& plan = d_scheme.plan;
    const channel_stage& channel = as_double(*code()).channel;
    std::vector<float> llrs(plan.channel_length + plan.source_length);
    const trellis_inputs inputs =
        d_scheme.load(llr, side, { llrs.data(), llrs.data() + plan.channel_length, nullptr });

    std::vector<proposal> proposals;
    const auto run = [&](list_engine& engine) {
        std::vector<survivor> paths;
        bit_vector word(plan.channel_length);
        engine.run(&inputs, 1);
        engine.survivors(0, paths);
        if (dropped_metric != nullptr)
            *dropped_metric = engine.dropped_metric(0);
        for (const auto& [path, metric] : paths) {
            engine.channel_word(path, word.data());
            proposal next{ bit_vector(channel.positions.size()), false, metric,
                           codeword_metric(llr, word) };
            engine.channel_bits(path, word.data(), word.size());
            next.passed = d_scheme.channel_scheme::check(llr, word.data(), next.compressed.data());
            next.compressed.resize(channel.message_length());
            proposals.push_back(std::move(next));
        }
    };
    d_pool.borrow([&] { return d_engine.make(plan, d_shape); }, run);
    return proposals;
}

frame_report nested_decoder::decode_frame(const float* llr, const float* side, uint8_t* bits) const
{
    double dropped = 0;
    const std::vector<proposal> proposals = propose(llr, side, &dropped);
    std::vector<float> signs(d_final.scheme().input_length);
    const auto decompress = [&](const proposal& tried) {
        frame_report report;
        as_signs(tried.compressed.data(), signs.size(), signs.data());
        d_final.decode(signs.data(), side, 1, bits, &report);
        report.ok &= tried.passed;
        report.metric += static_cast<float>(tried.channel_metric);
        report.list_size = static_cast<int>(d_shape.paths);
        return report;
    };
    const unsigned source_checks = as_double(*code()).source.check.width;
    for (auto tried = proposals.begin(); tried != proposals.end(); ++tried) {
        if (!tried->passed)
            continue;
        frame_report report = decompress(*tried);
        if (!report.ok)
            continue;
        // The later proposals were not decompressed, so the source CRC counts as a dropped path's.
        double odds = odds_of(report.error_probability) +
                      dropped_odds(report.metric, dropped, source_checks + d_scheme.check_bits);
        for (auto rival = tried + 1; rival != proposals.end(); ++rival)
            odds += rival->passed ? dropped_odds(report.metric, rival->metric, source_checks) : 0;
        report.error_probability = probability_of(odds);
        return report;
    }
    frame_report failed = decompress(proposals.front());
    failed.error_probability = 1;
    return failed;
}

void nested_decoder::decode_frames(const float* llr,
                                   const float* side,
                                   size_t frames,
                                   uint8_t* bits,
                                   frame_report* reports,
                                   float* /*soft*/) const
{
    const size_t in = code()->channel_length(), out = code()->source_length();
    // So many words are tried that one nearly always passes a short CRC, even in noise.
    const double convincing = convincing_metric(d_scheme.plan);
    for (size_t i = 0; i < frames; ++i) {
        reports[i] =
            decode_frame(llr + i * in, side != nullptr ? side + i * out : nullptr, bits + i * out);
        reports[i].ok &= !code()->has_crc() || reports[i].metric <= convincing;
    }
}

} // namespace gr::jscc
