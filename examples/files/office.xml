<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<Project xmlns="http://schemas.microsoft.com/project">
  <Title>Büro refit</Title>
  <StartDate>2027-03-25T08:00:00</StartDate>
  <CalendarUID>1</CalendarUID>
  <Calendars>
    <Calendar>
      <UID>1</UID><Name>Standard</Name><BaseCalendarUID>-1</BaseCalendarUID>
      <WeekDays>
        <WeekDay><DayType>1</DayType><DayWorking>0</DayWorking></WeekDay>
        <WeekDay>
          <DayType>6</DayType><DayWorking>1</DayWorking>
          <WorkingTimes>
            <WorkingTime><FromTime>08:00:00</FromTime><ToTime>12:00:00</ToTime></WorkingTime>
          </WorkingTimes>
        </WeekDay>
        <WeekDay><DayType>7</DayType><DayWorking>0</DayWorking></WeekDay>
      </WeekDays>
      <Exceptions>
        <Exception>
          <TimePeriod><FromDate>2027-03-29T00:00:00</FromDate><ToDate>2027-03-29T23:59:00</ToDate></TimePeriod>
          <Type>1</Type><DayWorking>0</DayWorking>
        </Exception>
      </Exceptions>
    </Calendar>
    <Calendar><UID>2</UID><Name>Painter</Name><BaseCalendarUID>1</BaseCalendarUID></Calendar>
  </Calendars>
  <Tasks>
    <Task><UID>1</UID><Name>Prepare</Name><OutlineLevel>1</OutlineLevel><Summary>1</Summary></Task>
    <Task><UID>2</UID><Name>Clear the room</Name><OutlineLevel>2</OutlineLevel><Duration>PT4H0M0S</Duration></Task>
    <Task><UID>3</UID><Name>Fill the cracks</Name><OutlineLevel>2</OutlineLevel><Duration>PT6H0M0S</Duration></Task>
    <Task>
      <UID>4</UID><Name>Paint</Name><OutlineLevel>1</OutlineLevel><Duration>PT8H0M0S</Duration>
      <Priority>700</Priority>
      <PredecessorLink><PredecessorUID>1</PredecessorUID><Type>1</Type></PredecessorLink>
    </Task>
    <Task>
      <UID>5</UID><Name>Move back in</Name><OutlineLevel>1</OutlineLevel><Duration>PT2H0M0S</Duration>
      <Deadline>2027-03-31T17:00:00</Deadline>
      <PredecessorLink>
        <PredecessorUID>4</PredecessorUID><Type>1</Type><LinkLag>4800</LinkLag><LagFormat>7</LagFormat>
      </PredecessorLink>
    </Task>
  </Tasks>
  <Resources>
    <Resource><UID>1</UID><Name>Painter</Name><Type>1</Type><MaxUnits>1.00</MaxUnits><CalendarUID>2</CalendarUID></Resource>
  </Resources>
  <Assignments>
    <Assignment><UID>1</UID><TaskUID>3</TaskUID><ResourceUID>1</ResourceUID><Units>1</Units></Assignment>
    <Assignment><UID>2</UID><TaskUID>4</TaskUID><ResourceUID>1</ResourceUID><Units>1</Units></Assignment>
  </Assignments>
</Project>
