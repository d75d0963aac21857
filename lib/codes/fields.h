// SPDX-License-Identifier: GPL-3.0-or-later
// One reader for constructor keywords, code files and decoder options.
#pragma once

#include "common/check.h"
#include "common/json_text.h"
#include "polar/convolution.h"
#include "polar/crc.h"
#include "polar/transform.h"

#include <memory>
#include <optional>

namespace gr::jscc {

/*!
 * Reads the members of a JSON object, checks each, and records the values that it returns.
 *
 * A code file is a constructor's keywords together with what the construction derived from
 * them, so one function for each family reads both. That function also says which values decide
 * the encoder's output, for the fingerprint.
 */
class fields
{
public:
    //! \p stored says that the object comes from a file, where nothing may be derived again.
    fields(const json& object, bool stored);
    ~fields();

    bool stored() const;
    bool has(const std::string& name) const;

    // Without a fallback, a value is required.
    size_t integer(const std::string& name,
                   size_t least,
                   size_t most,
                   std::optional<size_t> fallback = {});
    size_t power_of_two(const std::string& name, size_t most);
    double
    number(const std::string& name, double least, double most, std::optional<double> fallback = {});
    //! Strictly between 0 and 1.
    double probability(const std::string& name, std::optional<double> fallback = {});
    bool flag(const std::string& name, bool fallback);
    std::string choice(const std::string& name,
                       const std::vector<std::string>& allowed,
                       const std::string& fallback);
    //! A list of \p count numbers, none negative.
    std::vector<double> weights(const std::string& name, size_t count);

    // These three also enter the fingerprint.
    //! A width, or an object with the full definition. By default there is no CRC.
    crc checksum(const std::string& name, unsigned fallback = 0);
    convolution polynomial(const std::string& name, const std::string& fallback = "1");
    //! Distinct indices below \p length. \p derived says that a construction gave them.
    index_set indices(const std::string& name, size_t length, bool derived, bool sort = true);

    //! Supplies a value that the caller left out, to be read like any other.
    void supply(const std::string& name, const index_set& value);
    //! Adds a value to the fingerprint.
    void identify(const std::string& name, size_t value);
    void identify(const std::string& name, const std::string& value);

    //! For values of other shapes: the raw member, or null, and the two ways to record one.
    const json& take(const std::string& name);
    void record(const std::string& name, const json& value);
    void record_derived(const std::string& name, const json& value);

    //! Refuses any member that nobody asked for. \p what names the reader in that error.
    void finish(const std::string& what) const;

    const json& parameters() const;
    //! The parameters and the derived values.
    const json& document() const;
    std::string fingerprint() const;

private:
    struct state;
    std::unique_ptr<state> d;
};

} // namespace gr::jscc
