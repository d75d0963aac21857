// SPDX-License-Identifier: GPL-3.0-or-later
// Flooding and turbo-like belief propagation: two schedules on the same pair of graphs.
//
// The source graph has the source bits at its x end, and v at its u end. The graphs meet at the
// compressed bits, which lie at the channel graph's x end if the code is systematic, and otherwise
// at its u end. A sweep runs inwards, to that junction, or outwards.
#include "decoders/bp/scaling.h"
#include "decoders/registry.h"
#include "decoders/simd.h"
#include "decoders/workspace_pool.h"

#include <cmath>

namespace gr::jscc {

namespace {

struct bp_settings {
    size_t iterations = 0;
    size_t inner_iterations = 0; //!< 0 for flooding
    bp_scaling scaling;
    bool early_stop = true;
    graph_factory make_graph = nullptr;
};

//! Decodes one frame at a time, for one caller.
class bp_workspace
{
public:
    bp_workspace(const double_code& code, const bp_settings& settings)
        : d_code(code), d_settings(settings), d_junction(code.channel.systematic ? x_end : u_end),
          d_channel(settings.make_graph(code.channel.length, settings.scaling.rule)),
          d_source(settings.make_graph(code.source.length, settings.scaling.rule)),
          d_shared(code.channel.positions), d_frozen(code.channel.length, -INFINITY),
          d_unknown(code.source.length), d_llrs(code.source.length),
          d_messages(code.source.high_entropy.size()),
          d_u(std::max(code.channel.length, code.source.length)), d_x(d_u.size()),
          d_carried(code.channel.positions.size())
    {
        d_shared.resize(d_messages.size()); // the CRCs come last, and have no place in the graph
        for (const uint32_t i : code.channel.positions)
            d_frozen[i] = 0;
    }

    frame_report decode(const float* llr, const float* side, uint8_t* bits, float* soft)
    {
        d_code.source.source_llrs(side, d_llrs.data());
        d_source->start(d_unknown.data(), d_llrs.data());
        d_channel->start(d_frozen.data(), llr);
        size_t done = 0;
        do {
            d_settings.inner_iterations == 0 ? flood(done) : take_turns(done);
        } while (++done < d_settings.iterations && !(d_settings.early_stop && settled()));

        // The graph limits its evidence, but here a certain bit stays certain.
        d_source->add_arrived(x_end, d_llrs.data());
        std::transform(d_llrs.begin(), d_llrs.end(), bits, [](float x) { return x > 0; });
        if (soft != nullptr)
            std::copy(d_llrs.begin(), d_llrs.end(), soft);
        return { passes_crcs(bits), NAN, 0, static_cast<int>(done), NAN };
    }

private:
    void flood(size_t iteration)
    {
        const float* const alpha = d_settings.scaling.alpha.at(iteration);
        const float* const beta = d_settings.scaling.beta.at(iteration);
        d_channel->sweep(d_junction, alpha);
        d_source->sweep(u_end, beta);
        inform_source();
        inform_channel();
        d_channel->sweep(opposite(d_junction), alpha);
        d_source->sweep(x_end, beta);
    }

    void take_turns(size_t iteration)
    {
        const float* const alpha = d_settings.scaling.alpha.at(iteration);
        const float* const beta = d_settings.scaling.beta.at(iteration);
        if (iteration == 0) {
            d_channel->sweep(d_junction, alpha);
            d_source->sweep(u_end, beta);
        }
        for (size_t i = 0; i < d_settings.inner_iterations; ++i) {
            d_channel->sweep(opposite(d_junction), alpha);
            d_channel->sweep(d_junction, alpha);
        }
        inform_source();
        for (size_t i = 0; i < d_settings.inner_iterations; ++i) {
            d_source->sweep(x_end, beta);
            d_source->sweep(u_end, beta);
        }
        inform_channel();
    }

    void inform_source()
    {
        d_channel->tell(d_junction, d_shared, d_messages.data());
        d_source->hear(u_end, d_code.source.high_entropy, d_messages.data());
    }

    void inform_channel()
    {
        d_source->tell(u_end, d_code.source.high_entropy, d_messages.data());
        d_channel->hear(d_junction, d_shared, d_messages.data());
    }

    //! Whether the decisions at a graph's ends are each other's transform. It leaves x in d_x.
    bool agrees(const bp_graph& graph, size_t length)
    {
        graph.decide(u_end, d_u.data());
        graph.decide(x_end, d_x.data());
        polar_transform(d_u.data(), length);
        return std::equal(d_u.data(), d_u.data() + length, d_x.data());
    }

    //! The source graph alone agrees with itself too easily, which leaves an error floor.
    bool settled()
    {
        return agrees(*d_channel, d_code.channel.length) &&
               agrees(*d_source, d_code.source.length) && passes_crcs(d_x.data());
    }

    //! Whether the CRCs of these source bits are those that the channel graph has decided on.
    bool passes_crcs(const uint8_t* bits)
    {
        if (d_carried.size() == d_shared.size())
            return true;
        const channel_stage& channel = d_code.channel;
        const size_t length = channel.message_length();
        d_code.source.compress(bits, d_carried.data());
        channel.check.write(d_carried.data(), length, d_carried.data() + length);
        d_channel->decide(d_junction, d_u.data());
        for (size_t i = d_shared.size(); i < d_carried.size(); ++i)
            if (d_carried[i] != d_u[channel.positions[i]])
                return false;
        return true;
    }

    const double_code& d_code;
    const bp_settings& d_settings;
    graph_end d_junction; //!< the channel graph's end
    std::unique_ptr<bp_graph> d_channel, d_source;
    index_set d_shared; //!< where the channel graph holds the high-entropy bits
    std::vector<float> d_frozen, d_unknown, d_llrs, d_messages;
    bit_vector d_u, d_x, d_carried;
};

class bp_decoder final : public decoder
{
public:
    bp_decoder(const code::sptr& code, fields& in, bool flooding)
        : decoder(code), d_code(dynamic_cast<const double_code&>(*code))
    {
        constexpr size_t most = 10000;
        d_settings.iterations = in.integer("iterations", 1, most, flooding ? 200 : 25);
        if (!flooding)
            d_settings.inner_iterations = in.integer("inner_iterations", 1, most, 40);
        d_settings.scaling = read_scaling(d_code, in, flooding);
        d_settings.early_stop = in.flag("early_stop", true);
        const bool plain = in.choice("engine", { "simd", "reference" }, "simd") == "reference";
        d_settings.make_graph = plain ? make_reference_graph : simd_graphs();
    }

    bool accepts_side() const override { return true; }
    bool gives_soft() const override { return true; }

    size_t workspace_bytes() const override
    {
        return graph_bytes(d_code.channel.length) + graph_bytes(d_code.source.length);
    }

private:
    static_assert(2 * graph_bytes(max_frame_length) < max_workspace_bytes);

    void decode_frames(const float* llr,
                       const float* side,
                       size_t frames,
                       uint8_t* bits,
                       frame_report* reports,
                       float* soft) const override
    {
        const flush_subnormals flush;
        const size_t in = d_code.channel_length(), out = d_code.source_length();
        const auto make = [&] { return std::make_unique<bp_workspace>(d_code, d_settings); };
        d_pool.borrow(make, [&](bp_workspace& workspace) {
            for (size_t i = 0; i < frames; ++i)
                reports[i] =
                    workspace.decode(llr + i * in, side != nullptr ? side + i * out : nullptr,
                                     bits + i * out, soft != nullptr ? soft + i * out : nullptr);
        });
    }

    const double_code& d_code;
    bp_settings d_settings;
    workspace_pool<bp_workspace> d_pool;
};

const decoder_kind flooding({ "dpolar" }, "fbp", 50, [](const code::sptr& code, fields& in) {
    return std::make_shared<bp_decoder>(code, in, true);
});

const decoder_kind turbo({ "dpolar" }, "tl-bp", 60, [](const code::sptr& code, fields& in) {
    return std::make_shared<bp_decoder>(code, in, false);
});

} // namespace

} // namespace gr::jscc
