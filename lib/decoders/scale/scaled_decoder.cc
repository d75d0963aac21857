// SPDX-License-Identifier: GPL-3.0-or-later
/*
 * At our SNRs a frame's sizes say little about its scale, and those of hard decisions nothing. So
 * the first try takes the channel to be one at which the code just works. Its codeword then gives
 * the likeliest scale, and the frame is tried again if that could matter. A metric is a likelihood
 * at any scale, so with the scale's own metric added, the lowest one wins.
 */
#include "decoders/scale/scaled_decoder.h"

#include "decoders/scale/llr_histogram.h"

#include <nlohmann/json.hpp>

#include <cmath>

namespace gr::jscc {

namespace {

//! Frames are decoded in rounds of about this many LLRs, which bounds the scratch memory.
constexpr size_t llrs_per_round = size_t{ 1 } << 16;
constexpr int most_tries = 5;
//! Codes work about this far from the SNR of their construction.
constexpr double working_offset_db = -1;
//! A scale within this factor of the true one loses about 0.01 dB.
constexpr double near_enough = 1.1;
//! One try's codeword moves the scale no further: a wrong one would drive it to 0.
constexpr double least_step = 0.7, most_step = 8;
constexpr double settled_probability = 1e-6;

//! Tried while the best result stays above `error_probability`, since a wrong codeword misleads.
struct guess {
    double factor, error_probability;
};
//! A weaker signal, and a far stronger one, which a block that defies the source model needs.
constexpr guess guesses[] = { { 0.8, 0.01 }, { 4, 0.1 } };

//! Chooses the scales at which one frame is tried.
class scale_search
{
public:
    scale_search(const float* llr, size_t length, double information)
        : d_sizes(llr, length), d_prior{ d_sizes.scale_for(information) }, d_scale(d_prior.usual)
    {
    }

    double scale() const { return d_scale; }

    //! Takes the report of a try, and says whether it is the best so far.
    bool improves(const frame_report& report)
    {
        const double metric = report.metric + d_prior.metric(d_scale);
        const bool failed = report.error_probability == 1,
                   had_failed = d_best.error_probability == 1;
        const bool better = std::isnan(metric)     ? report.ok
                            : failed == had_failed ? metric < d_metric
                                                   : had_failed;
        if (++d_tries > 1 && !better)
            return false;
        d_best = report;
        d_metric = metric;
        return true;
    }

    //! Whether to try again. \p codeword is that of the last try if it was the best, and else null.
    bool advance(const uint8_t* codeword)
    {
        if (codeword != nullptr && (d_tries != most_tries - 2 || !is_due(std::end(guesses) - 1))) {
            const double step = d_sizes.likeliest_scale(codeword, d_prior, least_step * d_scale,
                                                        most_step * d_scale) /
                                d_scale;
            // Overstated LLRs overstate the log odds as well.
            const double trust = std::min(step * step, 1.0);
            const bool settled =
                d_best.ok && std::pow(d_best.error_probability, trust) <= settled_probability;
            if (!settled && (step > near_enough || step < 1 / near_enough)) {
                d_scale *= step;
                return d_tries < most_tries;
            }
        }
        // The last guess has its turn while one more try can still follow it.
        for (const guess* next = d_tries < most_tries - 2 ? d_next : std::end(guesses) - 1;
             next != std::end(guesses); ++next) {
            if (is_due(next)) {
                d_scale = next->factor * d_prior.usual;
                d_next = next + 1;
                return d_tries < most_tries;
            }
        }
        return false;
    }

private:
    bool is_due(const guess* next) const
    {
        return next >= d_next && (d_best.error_probability > next->error_probability || !d_best.ok);
    }

    llr_histogram d_sizes;
    scale_prior d_prior;
    double d_scale;
    int d_tries = 0;
    const guess* d_next = guesses;
    frame_report d_best;
    double d_metric = 0; //!< of the best report and its scale
};

class scaling_decoder final : public decoder
{
public:
    scaling_decoder(const decoder::sptr& inner, llr_scale scale)
        : decoder(inner->code()), d_inner(inner), d_scale(scale),
          d_information(design_information(*code(), working_offset_db)),
          d_in(code()->channel_length()), d_out(code()->source_length()),
          d_round(std::max<size_t>(llrs_per_round / (d_in + d_out), 1))
    {
    }

    bool accepts_side() const override { return d_inner->accepts_side(); }
    bool gives_soft() const override { return d_inner->gives_soft(); }
    std::string take_warning() const override { return d_inner->take_warning(); }

    size_t workspace_bytes() const override
    {
        return d_inner->workspace_bytes() + d_round * (d_in + 3 * d_out) * sizeof(float);
    }

private:
    //! Where some frames come from and go to.
    struct frames_at {
        const float *llr, *side;
        uint8_t* bits;
        frame_report* reports;
        float* soft;
    };

    void decode_frames(const float* llr,
                       const float* side,
                       size_t frames,
                       uint8_t* bits,
                       frame_report* reports,
                       float* soft) const override
    {
        std::vector<float> scaled(std::min(d_round, frames) * d_in);
        for (size_t i = 0; i < frames; i += d_round) {
            const size_t count = std::min(d_round, frames - i);
            const frames_at round{ llr + i * d_in, side != nullptr ? side + i * d_out : nullptr,
                                   bits + i * d_out, reports + i,
                                   soft != nullptr ? soft + i * d_out : nullptr };
            if (d_scale) {
                multiply(round.llr, count * d_in, *d_scale, scaled.data());
                d_inner->decode(scaled.data(), round.side, count, round.bits, round.reports,
                                round.soft);
            } else {
                search(round, count, scaled.data());
            }
        }
    }

    static void multiply(const float* values, size_t count, double scale, float* scaled)
    {
        std::transform(values, values + count, scaled,
                       [scale](float value) { return static_cast<float>(value * scale); });
    }

    void search(const frames_at& round, size_t count, float* scaled) const
    {
        std::vector<scale_search> searches;
        std::vector<size_t> pending;
        for (size_t i = 0; i < count; ++i) {
            searches.emplace_back(round.llr + i * d_in, d_in, d_information);
            pending.push_back(i);
        }
        std::vector<float> side(round.side != nullptr ? count * d_out : 0);
        std::vector<float> soft(round.soft != nullptr ? count * d_out : 0);
        std::vector<uint8_t> bits(count * d_out), word(d_in);
        std::vector<frame_report> reports(count);

        while (!pending.empty()) {
            for (size_t k = 0; k < pending.size(); ++k) {
                const size_t i = pending[k];
                multiply(round.llr + i * d_in, d_in, searches[i].scale(), scaled + k * d_in);
                if (round.side != nullptr)
                    std::copy_n(round.side + i * d_out, d_out, &side[k * d_out]);
            }
            d_inner->decode(scaled, side.empty() ? nullptr : side.data(), pending.size(),
                            bits.data(), reports.data(), soft.empty() ? nullptr : soft.data());
            size_t unsettled = 0;
            for (size_t k = 0; k < pending.size(); ++k) {
                const size_t i = pending[k];
                const bool better = searches[i].improves(reports[k]);
                if (better) {
                    round.reports[i] = reports[k];
                    std::copy_n(&bits[k * d_out], d_out, round.bits + i * d_out);
                    if (round.soft != nullptr)
                        std::copy_n(&soft[k * d_out], d_out, round.soft + i * d_out);
                    code()->encode_or_escape(&bits[k * d_out], word.data());
                }
                if (searches[i].advance(better ? word.data() : nullptr))
                    pending[unsettled++] = i;
            }
            pending.resize(unsettled);
        }
    }

    const decoder::sptr d_inner;
    const llr_scale d_scale;
    const double d_information;
    const size_t d_in, d_out, d_round;
};

} // namespace

llr_scale read_llr_scale(fields& options)
{
    const json& value = options.take("llr_scale");
    if (value.is_null())
        return 1;
    if (value.is_string() && lower_case(value.get<std::string>()) == "auto") {
        options.record("llr_scale", "auto");
        return {};
    }
    if (!value.is_number() || value.get<double>() == 0)
        refuse("llr_scale", describe(value), "\"auto\", or a number other than 0");
    options.record("llr_scale", value.get<double>());
    return value.get<double>();
}

decoder::sptr scaled_decoder(const decoder::sptr& inner, llr_scale scale)
{
    return scale == 1.0 ? inner : std::make_shared<scaling_decoder>(inner, scale);
}

} // namespace gr::jscc
