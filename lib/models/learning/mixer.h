// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "models/learning/structure.h"
#include "models/sender/jscc_model.h"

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
    void forget_examples();
    //! Goes on from the weights so far.
    void fit();
    //! Writes the masks of the contexts that each slot needs, and forgets the examples.
    void select_contexts(structure& chosen);
    void store(bytes& tables) const;

private:
    //! One decision, whose inputs start at `first`.
    struct example {
        uint32_t first;
        uint16_t rows[JSCC_SHARED_ROWS];
        uint8_t support, slot, bit, repeats;
    };
    struct input {
        int16_t value;
        uint8_t context, confidence;
    };
    struct weight {
        float value;
        float squares; //!< AdaGrad's sum of squared gradients
    };

    float weight_of(const example& e, const input& in) const;
    //! log2 of the odds of a 1.
    float predict(const example& e) const;
    void learn(const example& e, float rate);

    bool d_with_reference;
    size_t d_contexts, d_rows;
    std::vector<example> d_examples;
    std::vector<input> d_inputs;
    //! One more row than is stored: it is added to every confidence's, and so learns quickest.
    std::vector<weight> d_weights;
    uint32_t d_random = 0;
};

} // namespace gr::jscc::learning
