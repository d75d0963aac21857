// SPDX-License-Identifier: GPL-3.0-or-later
#include "models/learning/mixer.h"

#include "models/learning/selection.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace gr::jscc::learning {

namespace {

constexpr float weight_unit = 64, input_unit = 256, largest_weight = 127 / weight_unit;
//! Of the decisions that the contexts get right with ease, one in so many stands for them all.
constexpr uint8_t easy_stride = 8;

// These were tuned on simulated telemetry, and inside the first halves of the manual's samples.
//! For the common row, each shared one, and the confidence's.
constexpr float step_sizes[] = { 0.02f, 0.01f, 0.01f, 0.015f, 0.03f, 0.02f };
constexpr float first_squares = 20;
//! A context must save this share of a mean byte's cost, or it is not worth its time and room.
constexpr double least_saving = 0.001;
//! The future is further away than any of the examples.
constexpr float caution = 0.96f;

bool is_easy(const jscc_predictor& p, uint32_t bit)
{
    int strong = 0, against = 0;
    for (size_t i = 0; i < p.support; ++i) {
        const int input = bit ? p.inputs[i] : -p.inputs[i];
        against += input < 0;
        strong += input > 7 * input_unit;
    }
    return strong > 2 * against;
}

float logistic(float odds) { return 1 / (1 + std::exp2(-std::clamp(odds, -20.0f, 20.0f))); }

//! What the examples of one slot add up to.
struct slot_summary {
    std::vector<double> curvature;
    double saved = 0; //!< bits, against sending the bytes as they are
    double bytes = 0, ends = 0;
};

} // namespace

mixer::mixer(const bytes& structure, bool with_reference)
    : d_with_reference(with_reference),
      d_contexts(structure[with_reference ? JSCC_AT_CONTEXTS : JSCC_AT_CONTEXTS_ALONE]),
      d_rows(JSCC_ROW_SLOT + 1 + structure[JSCC_AT_SLOTS]),
      d_weights((d_rows + 1) * d_contexts, { 0, first_squares })
{
    for (size_t context = 0; context < d_contexts; ++context)
        d_weights[d_rows * d_contexts + context].value =
            context == JSCC_END_CONTEXT ? 1 : 2.0f / d_contexts;
}

void mixer::add_examples(const bytes& tables,
                         const std::vector<body>& sample,
                         const std::vector<size_t>& chosen)
{
    for (const size_t index : chosen) {
        const body message = sample[index], reference = reference_for(sample, index);
        jscc_predictor p;
        jscc_start(&p, tables.data(), message.data, d_with_reference ? reference.data : nullptr,
                   reference.size);
        for (;;) {
            const size_t at = p.history.position;
            const uint8_t bit =
                p.step == 0 ? at == message.size : message.data[at] >> (8 - p.step) & 1;
            const uint8_t repeats = is_easy(p, bit) ? easy_stride : 1;
            d_random = d_random * 1664525 + 1013904223; // from Numerical Recipes
            if (p.support != 0 && (repeats == 1 || (d_random >> 16) % easy_stride == 0)) {
                example e{};
                e.first = d_inputs.size();
                std::copy_n(p.rows, JSCC_SHARED_ROWS, e.rows);
                e.support = p.support;
                e.slot = p.history.slot;
                e.bit = bit;
                e.repeats = repeats;
                d_examples.push_back(e);
                for (size_t i = 0; i < p.support; ++i)
                    d_inputs.push_back({ p.inputs[i], p.supporters[i], p.confidences[i] });
            }
            if (at == message.size)
                break;
            jscc_observe(&p, bit);
        }
    }
}

void mixer::forget_examples()
{
    d_examples.clear();
    d_inputs.clear();
    d_examples.shrink_to_fit();
    d_inputs.shrink_to_fit();
}

float mixer::weight_of(const example& e, const input& in) const
{
    const weight* const column = &d_weights[in.context];
    float sum = column[d_rows * d_contexts].value + column[in.confidence * d_contexts].value;
    for (const size_t row : e.rows)
        sum += column[row * d_contexts].value;
    return sum;
}

float mixer::predict(const example& e) const
{
    float odds = 0;
    for (size_t i = e.first; i < e.first + e.support; ++i)
        odds += d_inputs[i].value * weight_of(e, d_inputs[i]);
    return odds / input_unit;
}

void mixer::learn(const example& e, float rate)
{
    const float error = e.repeats * (e.bit - logistic(predict(e)));
    if (std::abs(error) < 1e-4f)
        return;
    for (size_t i = e.first; i < e.first + e.support; ++i) {
        const input& in = d_inputs[i];
        const float gradient = error * in.value / input_unit;
        const size_t rows[] = { d_rows, e.rows[0], e.rows[1], e.rows[2], e.rows[3], in.confidence };
        for (size_t k = 0; k < std::size(rows); ++k) {
            weight& w = d_weights[rows[k] * d_contexts + in.context];
            w.squares += gradient * gradient;
            w.value += rate * gradient * step_sizes[k] / std::sqrt(w.squares);
        }
    }
}

void mixer::fit()
{
    std::mt19937 random(d_examples.size());
    const size_t size = d_examples.size();
    for (size_t i = size; i > 1; --i)
        std::swap(d_examples[i - 1], d_examples[uint64_t{ random() } * i >> 32]);
    // One pass: more would learn the sample's own drift, and do worse on the future.
    for (size_t i = 0; i < size; ++i) {
        if (i + 8 < size) {
            const example& soon = d_examples[i + 8];
            __builtin_prefetch(&d_inputs[soon.first]);
            __builtin_prefetch(&d_inputs[soon.first + soon.support - 1]);
        }
        learn(d_examples[i], std::min(1.0f, 2.0f * (size - i) / size));
    }
}

void mixer::select_contexts(structure& chosen)
{
    bytes& structure = chosen.tables;
    const size_t n = d_contexts;
    std::vector<slot_summary> slots(structure[JSCC_AT_SLOTS], { std::vector<double>(n * n) });
    double cost = 0, events = 0;
    for (const example& e : d_examples) {
        const input* const in = &d_inputs[e.first];
        float terms[JSCC_MAX_CONTEXTS], odds = 0;
        for (size_t i = 0; i < e.support; ++i)
            odds += terms[i] = in[i].value * weight_of(e, in[i]) / input_unit;
        const float right = logistic(e.bit ? odds : -odds), bits = -std::log2(right);
        const float curve = e.repeats * right * (1 - right) * std::log(2.0f);
        slot_summary& slot = slots[e.slot];
        for (size_t i = 0; i < e.support; ++i)
            for (size_t j = 0; j <= i; ++j)
                slot.curvature[in[i].context * n + in[j].context] += curve * terms[i] * terms[j];
        cost += e.repeats * bits;
        if (e.rows[0] == JSCC_ROW_STEP) {
            (e.bit ? slot.ends : slot.bytes) += e.repeats;
            events += e.repeats;
        } else {
            slot.saved += e.repeats * (1 - bits);
        }
    }

    jscc_parts parts;
    jscc_find_parts(structure.data(), &parts);
    for (size_t index = 0; index < slots.size(); ++index) {
        slot_summary& slot = slots[index];
        for (size_t i = 0; i < n; ++i)
            for (size_t j = 0; j < i; ++j)
                slot.curvature[j * n + i] = slot.curvature[i * n + j];
        const double price = least_saving * (slot.bytes + slot.ends) * cost / (events + 1);
        uint32_t mask = select_terms(slot.curvature, n, chosen.vital, chosen.most_in_slot, price);
        // On pure noise, fitted weights save about a bit each in the sample, and then lose.
        if (slot.bytes >= 50 && slot.ends == 0 && slot.saved < n + 0.01 * slot.bytes)
            mask = 1u << JSCC_END_CONTEXT;
        put(&structure[parts.masks[d_with_reference] + 4 * index], mask, 4);
    }
    // The weights that are left must be free to move again.
    for (weight& w : d_weights)
        w.squares = first_squares + 0.1f * w.squares;
    forget_examples();
}

void mixer::store(bytes& tables) const
{
    jscc_parts parts;
    jscc_find_parts(tables.data(), &parts);
    const size_t n = d_contexts;
    for (size_t at = 0; at < d_rows * n; ++at) {
        const float common = at / n < JSCC_ROW_STEP ? d_weights[d_rows * n + at % n].value : 0;
        const float sum = std::clamp(d_weights[at].value + common, -largest_weight, largest_weight);
        tables[parts.weights[d_with_reference] + at] =
            128 + std::lround(caution * sum * weight_unit);
    }
}

} // namespace gr::jscc::learning
