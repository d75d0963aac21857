// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/qspc_code.h"

#include "codes/family.h"

#include <cmath>
#include <random>

namespace gr::jscc {

namespace {

//! Part of the code's definition: the top bit of each output of MT19937 with its standard seed.
bit_vector frozen_bits(size_t count)
{
    std::mt19937 random; // NOLINT(cert-msc32-c, cert-msc51-cpp)
    bit_vector bits(count);
    for (uint8_t& bit : bits)
        bit = random() >> 31;
    return bits;
}

//! Pairs the early information bits with the late frozen ones, both in rising order.
std::vector<qspc_code::bit_swap> find_swaps(const qspc_design& design, const index_set& set)
{
    const bit_vector decided = membership(set, design.length);
    std::vector<qspc_code::bit_swap> swaps;
    for (uint32_t late = design.parity_length(); late < design.length; ++late)
        if (!decided[late])
            swaps.push_back({ set[swaps.size()], late });
    return swaps;
}

code::sptr read(fields& in)
{
    qspc_design design(in);
    if (!in.stored() && !in.has("information_set"))
        in.supply("information_set", design.best(design.qualities()));
    index_set set = design.read_set(in);
    return std::make_shared<qspc_code>(std::move(design), std::move(set));
}

const code_family family("qspc", read);

} // namespace

float model_llr(double zero, double one)
{
    const double llr = zero == one ? 0 : std::log(one) - std::log(zero);
    return static_cast<float>(std::clamp(llr, -max_model_llr, max_model_llr));
}

qspc_code::qspc_code(qspc_design shape, index_set set)
    : code(shape.source_length, shape.sent_length), design(std::move(shape)),
      information(std::move(set)), frozen(frozen_bits(design.parity_length())),
      swaps(find_swaps(design, information)),
      prior(model_llr(design.model.marginal({ 0 }).mass[0], design.model.marginal({ 0 }).mass[1])),
      d_needs_side(design.model.conditional_entropy() <
                   design.model.marginal({ 0 }).conditional_entropy() - 1e-9)
{
}

bool qspc_code::encode_frame(const uint8_t* bits, uint8_t* sent) const
{
    thread_local bit_vector scratch;
    scratch.assign(design.length, 0);
    uint8_t* const word = scratch.data();
    uint8_t* const systematic = word + design.parity_length();
    std::copy_n(bits, source_length(), systematic);
    design.check.write(bits, source_length(), systematic + source_length());
    // The transform is triangular, so the last bits of u depend only on the last bits of x.
    design.kernel.invert(word, design.length);
    std::copy(frozen.begin(), frozen.end(), word);
    for (const auto [early, late] : swaps)
        word[early] ^= word[late];
    design.kernel.transform(word, design.length);
    std::copy_n(word + design.punctured(), channel_length(), sent);
    return true;
}

} // namespace gr::jscc
