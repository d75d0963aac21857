// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/list/subtrees.h"

#include <algorithm>

namespace gr::jscc {

namespace {

bool alike(const step& a, const step& b)
{
    return a.what == b.what && a.on_channel == b.on_channel && a.on_source == b.on_source &&
           a.shortened == b.shortened;
}

} // namespace

std::vector<subtree> find_subtrees(const schedule& plan)
{
    std::vector<subtree> subtrees;
    subtrees.reserve(plan.steps.size());
    size_t channel_position = 0, source_position = 0;
    for (auto first = plan.steps.begin(); first != plan.steps.end(); ++first) {
        const size_t position = first->on_channel ? channel_position : source_position;
        const size_t length = first->on_channel ? plan.channel_length : plan.source_length;
        const bool merges = first->what == action::fixed ||
                            (first->what == action::split && first->on_channel != first->on_source);
        subtree tree;
        for (size_t size = 2; merges && tree.level < word_level; size *= 2, ++tree.level)
            if (size >= length || position % size != 0 ||
                static_cast<size_t>(plan.steps.end() - first) < size ||
                !std::all_of(first, first + size, [&](const step& s) { return alike(s, *first); }))
                break;
        for (unsigned i = 0; i < 1U << tree.level; ++i) {
            tree.sums |= static_cast<uint32_t>(first[i].value) << i;
            if (first[i].is_digit() && (tree.higher < 0 || first[i].higher < tree.higher))
                tree.higher = first[i].higher;
            tree.has_notes |= first[i].note_mask != 0;
        }
        for (unsigned stage = 0; stage < tree.level; ++stage)
            tree.sums ^= (tree.sums >> (1U << stage)) & stage_masks[stage];
        subtrees.push_back(tree);
        channel_position += first->on_channel;
        source_position += first->on_source;
    }
    return subtrees;
}

} // namespace gr::jscc
