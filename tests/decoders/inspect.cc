// SPDX-License-Identifier: GPL-3.0-or-later
// What test_map.py needs to see of the decoders' insides. It calls these through ctypes.
#include "decoders/schemes/nested_decoder.h"

using namespace gr::jscc;

//! Writes a letter for each step of J-SCL, which is Joint, Source alone or Channel alone.
extern "C" void joint_steps(const char* code_file, char* letters)
{
    const joint_scheme scheme(parse_code(code_file), false);
    for (const step& s : scheme.plan.steps)
        *letters++ = !s.on_source ? 'C' : s.on_channel ? 'J' : 'S';
}

//! Writes the nested decoder's list, as compressed words and source metrics. Returns its size.
extern "C" int nested_proposals(
    const char* code_file, const char* options, const float* llr, uint8_t* words, double* metrics)
{
    const decoder::sptr made = make_decoder(parse_code(code_file), "nested-scl", options);
    const auto proposals = dynamic_cast<const nested_decoder&>(*made).propose(llr, nullptr);
    for (const auto& proposal : proposals) {
        words = std::copy(proposal.compressed.begin(), proposal.compressed.end(), words);
        *metrics++ = proposal.metric - proposal.channel_metric;
    }
    return static_cast<int>(proposals.size());
}
