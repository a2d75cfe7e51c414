package dev.accrete.activities.step;

import java.util.Set;

/**
 * What a rebuild's step {@code label} stages. It names images by their digests, since an erasure
 * may still take some out.
 *
 * @param personLabelled those that people labelled
 * @param unsure those of the others that the adapter does not train on
 */
public record LabelResult(Set<String> personLabelled, Set<String> unsure) {}
