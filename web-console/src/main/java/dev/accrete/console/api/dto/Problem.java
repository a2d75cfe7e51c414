package dev.accrete.console.api.dto;

/** RFC 9457 problem details. */
public record Problem(String type, String title, int status, String detail) {}
