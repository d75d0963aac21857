// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "models/learning/sample.h"
#include "models/sender/jscc_model.h"

#include <functional>

namespace gr::jscc::learning {

//! Fits the weights of one mode, alone or with a reference, by logistic regression.
class mixer
{
public:
    mixer(const bytes& structure, bool with_reference);

    //! Notes what \p tables say about messages that they did not count.
    void add_examples(const bytes& tables,
                      const std::vector<body>& sample,
                      const std::vector<size_t>& chosen);
    //! Goes on from the weights so far. \p tick is called now and then.
    void fit(const std::function<void()>& tick);
    //! Writes the weights and gains.
    void store(bytes& tables) const;

private:
    struct example {
        uint16_t rows[JSCC_SHARED_ROWS];
        uint8_t bit, repeats;
    };

    //! The example's log2 odds. It leaves the inputs in \p x.
    float predict(size_t index, float* x) const;
    void learn(size_t index, float rate);
    std::vector<bool> predictable_slots() const;

    bool d_with_reference;
    size_t d_contexts, d_rows;
    std::vector<example> d_examples;
    std::vector<int16_t> d_inputs;
    std::vector<uint8_t> d_confidences;
    //! One more row than is stored: it is added to every confidence's, and so learns quickest.
    std::vector<float> d_weights;
    //! AdaGrad's sums of squared gradients.
    std::vector<float> d_squares;
    uint32_t d_easy = 0;
};

} // namespace gr::jscc::learning
