// SPDX-License-Identifier: GPL-3.0-or-later
// Looks for a message among guesses at how it was sent.
#pragma once

#include "codes/message/ladder_code.h"
#include "decoders/message/rung_decoder.h"
#include "decoders/workspace_pool.h"

#include <map>

namespace gr::jscc {

//! LLRs that may be those of a message on some rung.
struct observation {
    size_t rung = 0;
    std::vector<float> llr;
    //! Its part of the code's `undetected`. The parts for one sent message add up to at most 1.
    double share = 1;
    //! A least evidence of the caller's own, as in `acceptance`.
    double least_evidence = 0;
    //! ln of the chance that there is a message at all. It only decides how hard to try.
    double plausibility = 0;
};

//! An observation, with a guess at the message's kind and reference.
struct trial {
    std::shared_ptr<const observation> seen;
    uint32_t kind = JSCC_ALONE;
    std::shared_ptr<const bytes> reference;
    double share = 1;      //!< the observation's, divided among its trials
    double error_odds = 0; //!< the most at which it is delivered
    size_t list_size = 0;  //!< of its last run
    double prospect = 0;   //!< ln of the odds that a longer list would find a message
};

struct found_message {
    message_result result;
    std::shared_ptr<const observation> seen;
};

class message_search;

//! The only kind of message_code_decoder.
class JSCC_API ladder_decoder final : public message_code_decoder
{
public:
    using sptr = std::shared_ptr<const ladder_decoder>;

    ladder_decoder(const message_code::sptr& code, const std::string& options);
    ~ladder_decoder() override;

    //! Any decoder of messages as this class. Refuses null.
    static sptr from(const message_code_decoder::sptr& decoder);

    const ladder_code& ladder() const { return *d_ladder; }
    const rung_decoder& rung(transport use, size_t index) const
    {
        return d_rungs[static_cast<size_t>(use)][index];
    }
    size_t list_size() const { return d_list_size; }

    message_code::sptr code() const override { return d_code; }
    const std::string& options() const override { return d_options; }
    message_result
    decode(const float* llr, size_t count, const std::vector<bytes>& references) const override;

private:
    //! A guess at what turns soft values into LLRs, and its part of `undetected`.
    struct scaling {
        double factor, share;
    };

    std::vector<scaling> scalings(const float* llr, size_t count) const;

    message_code::sptr d_code;
    ladder_code::sptr d_ladder;
    double d_information;          //!< of the design's channel, in bits for each symbol
    std::optional<double> d_scale; //!< empty if each message's own is to be guessed
    std::array<std::vector<rung_decoder>, 2> d_rungs;
    size_t d_list_size;
    std::string d_options;
    workspace_pool<message_search> d_pool;
};

/*!
 * One caller's state. Every trial first gets a short list, and the most promising then longer ones.
 *
 * Each rung, kind and reference has its own scrambling, so to a wrong guess the LLRs are noise.
 * The first trial that is accepted therefore ends the search.
 */
class JSCC_API message_search
{
public:
    message_search(const ladder_decoder& decoder, transport use) : d_decoder(decoder), d_use(use) {}

    //! Tries an observation with a short list. Adds to \p open the trials that deserve more.
    std::optional<found_message>
    start(observation seen, const std::vector<bytes>& references, std::vector<trial>& open);

    //! Gives the \p open trials longer lists, until none is left or work() has grown by \p budget.
    std::optional<found_message> deepen(std::vector<trial>& open, double budget);

    //! All the work so far: the sum of list size × mother length over the trials that were run.
    double work() const { return d_work; }

private:
    struct runner {
        std::unique_ptr<list_engine> engine;
        size_t frames; //!< that one run takes
    };

    size_t longest_list(size_t rung) const;
    runner& runner_for(size_t rung, size_t list_size);
    std::optional<found_message>
    run(std::vector<trial> trials, size_t list_size, std::vector<trial>& open);
    std::optional<found_message>
    judge(const list_engine& engine, size_t k, const trellis_inputs& input, trial& guess) const;

    const ladder_decoder& d_decoder;
    transport d_use;
    std::map<std::pair<size_t, size_t>, runner> d_runners;
    size_t d_bytes = 0;
    double d_work = 0;
};

} // namespace gr::jscc
