// SPDX-License-Identifier: GPL-3.0-or-later
#include "models/learning/mixer.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace gr::jscc::learning {

namespace {

constexpr float weight_unit = 64, input_unit = 256, largest_weight = 127 / weight_unit;
//! Of the decisions that every context gets right, one in so many stands for them all.
constexpr uint8_t easy_stride = 8;

bool is_easy(const jscc_predictor& p, uint32_t bit)
{
    int strongest = 0, against = 0;
    for (size_t i = 0; i < p.contexts; ++i) {
        const int input = bit ? p.inputs[i] : -p.inputs[i];
        against += input < 0;
        strongest += input > 7 * input_unit;
    }
    return strongest >= 2 + against;
}

} // namespace

mixer::mixer(const bytes& structure, bool with_reference)
    : d_with_reference(with_reference),
      d_contexts(structure[with_reference ? JSCC_AT_CONTEXTS : JSCC_AT_CONTEXTS_ALONE]),
      d_rows(JSCC_ROW_SLOT + 1 + structure[JSCC_AT_SLOTS]), d_weights((d_rows + 1) * d_contexts),
      d_squares(d_weights.size(), TUNE(G0, 20))
{
    std::fill_n(&d_weights[d_rows * d_contexts], d_contexts, TUNE(W0, 2) / d_contexts);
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
            jscc_gather(&p);
            const uint8_t repeats = is_easy(p, bit) ? easy_stride : 1;
            d_easy = d_easy * 1664525 + 1013904223;
            if ((d_easy >> 16) % repeats == 0) {
                d_examples.push_back({ { p.rows[0], p.rows[1], p.rows[2] }, bit, repeats });
                d_inputs.insert(d_inputs.end(), p.inputs, p.inputs + d_contexts);
                d_confidences.insert(d_confidences.end(), p.confidences,
                                     p.confidences + d_contexts);
            }
            if (at == message.size)
                break;
            jscc_observe(&p, bit);
        }
    }
}

float mixer::predict(size_t index, float* x) const
{
    const size_t n = d_contexts;
    const example& e = d_examples[index];
    const float *a = &d_weights[e.rows[0] * n], *b = &d_weights[e.rows[1] * n];
    const float *c = &d_weights[e.rows[2] * n], *common = &d_weights[d_rows * n];
    float odds = 0;
    for (size_t i = 0; i < n; ++i) {
        x[i] = d_inputs[index * n + i] / input_unit;
        odds += x[i] *
                (d_weights[d_confidences[index * n + i] * n + i] + a[i] + b[i] + c[i] + common[i]);
    }
    return odds;
}

void mixer::learn(size_t index, float rate)
{
    const size_t n = d_contexts;
    const example& e = d_examples[index];
    float gradient[JSCC_MAX_CONTEXTS];
    const float odds = std::clamp(predict(index, gradient), -30.0f, 30.0f);
    const float error = e.repeats * (e.bit - 1 / (1 + std::exp2(-odds)));
    if (std::abs(error) < 1e-4f)
        return;
    for (size_t i = 0; i < n; ++i)
        gradient[i] *= error;
    const auto step = [&](size_t at, float g, float size) {
        d_squares[at] += g * g;
        d_weights[at] += size * g / std::sqrt(d_squares[at]);
    };
    const std::pair<size_t, float> rows[] = { { d_rows, TUNE(R0, 0.03) },
                                              { e.rows[0], TUNE(R1, 0.02) },
                                              { e.rows[1], TUNE(R2, 0.02) },
                                              { e.rows[2], TUNE(R3, 0.04) } };
    for (const auto& [row, size] : rows)
        for (size_t i = 0; i < n; ++i)
            step(row * n + i, gradient[i], rate * size);
    for (size_t i = 0; i < n; ++i)
        step(d_confidences[index * n + i] * n + i, gradient[i], rate * TUNE(RC, 0.04));
}

void mixer::fit(const std::function<void()>& tick)
{
    std::vector<uint32_t> order(d_examples.size());
    std::iota(order.begin(), order.end(), 0);
    std::mt19937 random(order.size());
    const int passes = TUNE(PASSES, 2);
    for (int pass = 0; pass < passes; ++pass) {
        for (size_t i = order.size(); i > 1; --i)
            std::swap(order[i - 1], order[random() % i]);
        for (size_t i = 0; i < order.size(); ++i) {
            const float done = (pass + static_cast<float>(i) / order.size()) / passes;
            if (i + 8 < order.size()) {
                __builtin_prefetch(&d_examples[order[i + 8]]);
                __builtin_prefetch(&d_inputs[order[i + 8] * d_contexts]);
                __builtin_prefetch(&d_inputs[(order[i + 8] + 1) * d_contexts - 1]);
                __builtin_prefetch(&d_confidences[order[i + 8] * d_contexts]);
            }
            learn(order[i], std::min(1.0f, 2 * (1 - done)));
        }
    }
    tick();
}

//! In a slot of pure noise, fitted weights save about a bit each on the sample, and then lose.
std::vector<bool> mixer::predictable_slots() const
{
    std::vector<double> saved(d_rows - JSCC_ROW_SLOT), decisions(saved.size());
    for (size_t index = 0; index < d_examples.size(); ++index) {
        const example& e = d_examples[index];
        float x[JSCC_MAX_CONTEXTS];
        const float odds = std::clamp(predict(index, x), -30.0f, 30.0f);
        const size_t slot = e.rows[2] - JSCC_ROW_SLOT;
        saved[slot] += e.repeats * (1 - std::log2(1 + std::exp2(e.bit ? -odds : odds)));
        decisions[slot] += e.repeats;
    }
    std::vector<bool> predictable;
    for (size_t slot = 0; slot < saved.size(); ++slot)
        predictable.push_back(decisions[slot] < 800 ||
                              saved[slot] > d_contexts + 0.001 * decisions[slot]);
    return predictable;
}

void mixer::store(bytes& tables) const
{
    jscc_parts parts;
    jscc_find_parts(tables.data(), &parts);
    const size_t n = d_contexts;
    for (size_t at = 0; at < d_rows * n; ++at) {
        const float common = at / n < JSCC_ROW_STEP ? d_weights[d_rows * n + at % n] : 0;
        const float weight = std::clamp(d_weights[at] + common, -largest_weight, largest_weight);
        tables[parts.weights[d_with_reference] + at] = 128 + std::lround(weight * weight_unit);
    }
    size_t at = parts.gains[d_with_reference];
    for (const bool predictable : predictable_slots())
        tables[at++] = predictable ? TUNE(GAIN, 64) : 0;
}

} // namespace gr::jscc::learning
