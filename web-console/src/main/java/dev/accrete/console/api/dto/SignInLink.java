package dev.accrete.console.api.dto;

/** The path of a link that signs a token's holder in to the console. */
public record SignInLink(String path) {}
