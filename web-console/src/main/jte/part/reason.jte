<label class="grow">Reason, for the audit log <input name="reason" required maxlength="2000" autocomplete="off"></label>
