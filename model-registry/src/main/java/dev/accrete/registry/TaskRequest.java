package dev.accrete.registry;

import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/**
 * What a rollout was asked to learn.
 *
 * @param training digest of the index of its staged images
 * @param evaluation digest of the index of its evaluation images
 * @param classes training images by class
 * @param recipe only the settings that were given: the rest depend on the parent
 * @param backbone a hub id or, with {@code backboneFiles}, where those came from
 * @param backboneFiles staged files of an uploaded backbone, from name to digest
 */
public record TaskRequest(
    String training,
    @Nullable String evaluation,
    SortedMap<String, Integer> classes,
    SortedMap<String, String> recipe,
    @Nullable String backbone,
    SortedMap<String, String> backboneFiles) {}
